"""Build the domain and the distribution of problems that the lower bound's proof uses."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from math import comb
from typing import NamedTuple

from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.plans import format_plan
from consam.reference.logic import Atom, Literal, conjoin
from consam.reference.model import Action, Call, Domain, Effect, Problem, Signature
from consam.reference.trajectories import Step, Trajectory


class Goal(NamedTuple):
    """Stands for a problem with a goal: its action, its true flags and its forbidden fluent."""

    action: int
    flags: tuple[int, ...]
    forbidden: int

    @property
    def call(self) -> Call:
        return Call(f"achieve{self.action}")


def _fluent(kind: str, index: int) -> Literal:
    return Literal(Atom(f"{kind}{index}"))


@dataclass(frozen=True)
class HardDomain:
    """Builds a domain of `width` flags, as many forbidden fluents, and a goal for each action."""

    actions: int
    width: int
    n: int

    @property
    def fluents(self) -> int:
        return self.actions + 2 * self.width

    @property
    def goal_count(self) -> int:
        return self.actions * comb(self.width, self.n) * self.width

    @cached_property
    def goals(self) -> list[Goal]:
        """List the goals. They share a probability of 4 epsilon; the empty goal has the rest."""
        flags = combinations(range(self.width), self.n)
        return [Goal(*parts) for parts in product(range(self.actions), flags, range(self.width))]

    @cached_property
    def real(self) -> Domain:
        counts = {"goal": self.actions, "flag": self.width, "forbidden": self.width}
        names = [f"{kind}{i}" for kind, count in counts.items() for i in range(count)]
        achievers = (
            Action(f"achieve{i}", (), effects=(Effect(_fluent("goal", i)),))
            for i in range(self.actions)
        )
        actions = {action.name: action for action in (Action("no-op", ()), *achievers)}
        signature = Signature("hard", {}, {}, dict.fromkeys(names, ()), dict.fromkeys(actions, ()))
        return Domain(signature, actions)

    def problem(self, goal: Goal) -> Problem:
        true = [_fluent("flag", i) for i in goal.flags]
        true += [_fluent("forbidden", i) for i in range(self.width) if i != goal.forbidden]
        wanted = [
            _fluent("goal", i)._replace(positive=i == goal.action) for i in range(self.actions)
        ]
        wanted.append(~_fluent("forbidden", goal.forbidden))
        return Problem("hard", {}, frozenset(literal.atom for literal in true), conjoin(wanted))

    def trajectory(self, goal: Goal) -> Trajectory:
        init = self.problem(goal).init
        return Trajectory(
            {}, init, (Step(init, goal.call, init | {_fluent("goal", goal.action).atom}),)
        )

    def adversary(self, goal: Goal) -> Domain:
        """Return the real domain, except that this goal's action also sets its forbidden fluent."""
        action = self.real.actions[goal.call.action]
        flags = conjoin(_fluent("flag", i) for i in goal.flags)
        trap = Effect(_fluent("forbidden", goal.forbidden), flags)
        trapped = replace(action, effects=(*action.effects, trap))
        return replace(self.real, actions={**self.real.actions, action.name: trapped})

    def files(self) -> dict[str, str]:
        """Return as PDDL the domain, and for each goal a problem, its plan and its adversary."""
        header = [
            "The hard domain of the lower bound. With probability 4 epsilon, a problem is one of",
            "the numbered ones, all equally likely. Otherwise it has no goal, and takes (no-op).",
        ]
        files = {"domain.pddl": format_domain(self.real, header)}
        for i, goal in enumerate(self.goals, 1):
            files[f"p{i:02}.pddl"] = format_problem(self.problem(goal), self.real.signature)
            files[f"p{i:02}.plan"] = format_plan([goal.call])
            files[f"adversaries/p{i:02}.pddl"] = format_domain(self.adversary(goal))
        return files
