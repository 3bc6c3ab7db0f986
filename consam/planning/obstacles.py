"""Say which conditions of a learned model stand in the way of a problem that has no plan.

Conditions are left out until there is a plan. Then each one that this plan breaks is put back, for
as long as some plan remains. Those that cannot be put back are the obstacles. The plan may count on
an ambiguous effect, which the model has only where all of its possible antecedents hold.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from consam.planning.advice import antecedent_options, types_not_in_effects
from consam.planning.anchors import anchor_guards
from consam.planning.fast_downward import COMPLETE
from consam.planning.guards import Guard, false_among, guards_of, keep_only, with_guards
from consam.planning.planners import Attempt, Planner
from consam.reference.logic import (
    FALSE,
    Forall,
    Formula,
    Literal,
    conjoin,
    conjuncts,
    disjoin,
    literals_in,
    predicates_in,
)
from consam.reference.model import Action, Call, Domain, Problem
from consam.reference.semantics import World
from consam.reference.trajectories import Step
from consam.simulation.explain import why_forbidden
from consam.simulation.plans import run_plan
from consam.system.deadline import Deadline
from consam.system.wording import counted

_SHOWN = 12


class Obstacles:
    """Searches for the conditions that keep a model from solving a problem."""

    def __init__(
        self,
        domain: Domain,
        problem: Problem,
        planner: Planner,
        deadline: Deadline,
        must_show: str = "",
    ) -> None:
        """Prepare a search. `must_show` is appended to each request to record a step."""
        self.domain = domain
        self.problem = problem
        self.planner = planner
        self.deadline = deadline
        self._must_show = must_show
        self._seconds = deadline.left
        self.stopped = ""
        """Why the search was cut short, if it was."""
        hopeful = replace(domain, actions={n: _hopeful(a) for n, a in domain.actions.items()})
        self._variants = [domain] if hopeful == domain else [domain, hopeful]
        self.world = World(domain.signature, problem.objects)
        self.conditions = {n: guards_of(a, literals=True) for n, a in domain.actions.items()}

    def sentences(self) -> Iterator[list[str]]:
        """Yield ever fewer obstacles, so that a caller who is out of time keeps the last."""
        every = [c for conditions in self.conditions.values() for c in conditions]
        literals = {c for c in every if isinstance(c.formula, Literal) and not c.variables}
        positive = {c for c in literals if isinstance(c.formula, Literal) and c.formula.positive}
        for kept, domain in product((literals, positive, set[Guard]()), self._variants):
            self.domain = domain
            attempt = self._solve(kept)
            is_plain = domain is self._variants[0]
            if attempt.status == "solved" and (is_plain or self._broken(kept, attempt.plan)):
                yield from self._narrowing(kept, attempt.plan)
                return
            if attempt.status not in ("solved", "unsolvable"):
                return
        yield self._goals_out_of_reach()

    def _solve(self, kept: set[Guard]) -> Attempt:
        relaxed = anchor_guards(with_guards(self.domain, kept, literals=True))
        attempt = self.planner.solve(relaxed, self.problem, self.deadline, COMPLETE)
        if attempt.status == "timed out":
            self.stopped = f"the planner used up the {self._seconds:.0f} s that it has for that"
        elif attempt.status == "out of memory":
            self.stopped = "the planner ran out of memory"
        elif attempt.status == "failed":
            self.stopped = attempt.detail
        return attempt

    def _narrowing(self, kept: set[Guard], plan: Sequence[Call]) -> Iterator[list[str]]:
        """Put back the broken conditions one at a time, and word the obstacles after each."""
        needed: set[Guard] = set()
        while True:
            broken = self._broken(kept, plan)
            yield self._about_plan(plan, broken)
            condition = next((c for c in broken if c not in needed), None)
            if condition is None:
                return
            attempt = self._solve(kept | {condition})
            if attempt.status == "solved" and self._broken(kept | {condition}, attempt.plan):
                kept, plan = kept | {condition}, attempt.plan
            elif attempt.status in ("solved", "unsolvable"):
                needed.add(condition)
            else:
                return

    def _about_plan(self, plan: Sequence[Call], broken: dict[Guard, tuple[int, Step]]) -> list[str]:
        if not broken:
            return [
                f"The plan {' '.join(map(str, plan))} would do, if the data had settled its steps "
                f"for such arguments; give --uniform, or record each step{self._must_show}."
            ]
        shown = list(broken.items())[:_SHOWN]
        sentences = [self._sentence(condition, *where) for condition, where in shown]
        if len(broken) > _SHOWN:
            sentences.append(f"That plan breaks {counted(len(broken) - _SHOWN, 'more condition')}.")
        return sentences

    def _broken(self, kept: set[Guard], plan: Sequence[Call]) -> dict[Guard, tuple[int, Step]]:
        """Find each condition that the plan breaks, with the first step at which it does."""
        relaxed = with_guards(self.domain, kept, literals=True)
        found: dict[Guard, tuple[int, Step]] = {}
        for number, step in enumerate(run_plan(self.world, relaxed, plan, self.problem.init), 1):
            action = self.domain.actions[step.call.action]
            left_out = [c for c in self.conditions[action.name] if c not in kept and c not in found]
            for condition in false_among(left_out, action, self.world, step, literals=True):
                found[condition] = number, step
        return found

    def _sentence(self, condition: Guard, number: int, step: Step) -> str:
        """Say why a condition forbids a step, and what the user can do about that."""
        name, formula = condition.action, condition.formula
        alone = keep_only(self.domain.actions[name], {condition}, literals=True)
        facts = why_forbidden(self.world, alone, step.call.args, step.before)
        where = f"Step {number} of the nearest plan, {step.call},"
        if formula == FALSE:
            return (
                f"{where} is forbidden since the model permits {name} in no state: the data leave "
                f"its effects ambiguous in each. {_narrower_conditions([name])}; or, if it "
                "quantifies over nothing, learn with -k 0."
            )
        if isinstance(formula, Forall) and not predicates_in(formula):
            types = " or ".join(variable.type for variable in formula.variables)
            return (
                f"{where} is forbidden since the data do not show what {name} does beside a "
                f"further object of type {types}. Record such a step{self._must_show}, or learn "
                "with --uniform or -k 0 if that is true."
            )
        each = "".join(f", for every {v.type} {v.name}" for v in condition.variables)
        unneeded = types_not_in_effects(self.domain, condition)
        if unneeded:
            types = " or ".join(unneeded)
            promise = (
                f"; or, if it quantifies over no {types}, learn with -k 0, or with "
                f"--universal {name}= and just the types that it does"
            )
        elif condition.variables or not isinstance(formula, Literal):
            promise = f"; or narrow its conditional effects with -n or --antecedents {name}=..."
        else:
            promise = ", unless the real action needs this too"
        return (
            f"{where} breaks the learned condition {formula}{each}: {facts}. "
            f"Record a step of {name} where that is so{self._must_show}{promise}."
        )

    def _goals_out_of_reach(self) -> list[str]:
        """Ask for a step only if no learned effect helps, since the data have those that do."""
        goals = conjuncts(self.problem.goal)
        unmet = [goal for goal in goals if not self.world.holds(goal, self.problem.init, {})]
        achievers = {goal: self._achievers(goal) for goal in unmet}
        never_achieved = [goal for goal in unmet if not achievers[goal]]
        listed = " ".join(map(str, (never_achieved or unmet)[:_SHOWN]))
        finding = f"Even with no precondition, the learned effects do not achieve {listed}"
        if never_achieved:
            return [f"{finding}. Record a step that does{self._must_show}."]
        names = sorted({name for found in achievers.values() for name in found})
        return [
            f"{finding} with the rest of the goal. The model has such effects, in "
            f"{', '.join(names)}, but where the data leave one ambiguous, its learned condition is "
            f"stricter than the real one. {_narrower_conditions(names)}. "
            "The real domain may have no plan either."
        ]

    def _achievers(self, goal: Formula) -> list[str]:
        """List the actions with a result that has the predicate and sign of a goal literal."""
        wanted = {(literal.atom.predicate, literal.positive) for literal in literals_in(goal)}
        return [
            name
            for name, action in self.domain.actions.items()
            if any((e.result.atom.predicate, e.result.positive) in wanted for e in action.effects)
        ]


def _narrower_conditions(actions: Sequence[str]) -> str:
    return f"Narrow the promise with a smaller -n, or with {antecedent_options(actions)}"


def _hopeful(action: Action) -> Action:
    """Let each effect fire where any one literal of its antecedent holds."""
    effects = []
    for effect in action.effects:
        parts = conjuncts(effect.antecedent)
        literals = [part for part in parts if predicates_in(part)]
        if len(literals) > 1:
            tests = (part for part in parts if part not in literals)
            effect = replace(effect, antecedent=conjoin([*tests, disjoin(literals)]))
        effects.append(effect)
    return replace(action, effects=tuple(effects))
