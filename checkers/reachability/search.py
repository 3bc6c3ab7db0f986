"""Does a counterexample matter? Look for one that a plan can reach from an initial state."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from consam.checkers.reachability.grounding import Grounder
from consam.checkers.reachability.invariants import find_invariants
from consam.checkers.safety.counterexample import Counterexample, replay
from consam.checkers.safety.query import encoder_for, safety_query
from consam.checkers.safety.verdicts import SafetyReport, Verdict
from consam.checkers.smt.solver import Solver
from consam.reference.logic import Formula
from consam.reference.model import Call, Domain, Problem, State
from consam.reference.semantics import World
from consam.system.deadline import Deadline

MAX_STATES = 500_000


@dataclass(frozen=True)
class ProblemReport:
    """Safety from one initial state."""

    general: SafetyReport
    verdict: Verdict
    method: Literal["all states", "invariants", "exhausted", "search"]
    plan: tuple[Call, ...] = ()
    """When unsafe: a shortest plan of the learned model whose last step goes wrong."""
    counterexample: Counterexample | None = None
    invariants: tuple[Formula, ...] = ()
    depth: int = 0
    """No plan of this many steps or fewer goes wrong."""
    states: int = 0

    @property
    def safe(self) -> bool:
        return self.verdict == "safe"

    def __bool__(self) -> bool:
        return self.safe

    def __str__(self) -> str:
        if self.counterexample:
            lines = [f"UNSAFE, this shortest plan goes wrong at step {len(self.plan)}:"]
            lines += [f"  {i}: {call}" for i, call in enumerate(self.plan, 1)]
            lines += self.counterexample.describe()[-2:]
        elif not self.safe:
            lines = [f"UNDECIDED, no plan of up to {self.depth} step(s) goes wrong"]
        elif self.method == "invariants":
            count = len(self.invariants)
            lines = [f"SAFE, Z3 proved {count} invariant(s) that rule out every counterexample"]
        elif self.method == "exhausted":
            lines = [f"SAFE, all {self.states} reachable state(s) were checked"]
        else:
            lines = ["SAFE, as from every other"]
        return f"{self.general}\nFrom this initial state: " + "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        problem = {
            "verdict": self.verdict,
            "method": self.method,
            "plan": [str(call) for call in self.plan],
            "counterexample": self.counterexample and self.counterexample.as_json(),
            "invariants": [str(invariant) for invariant in self.invariants],
            "depth": self.depth,
            "states": self.states,
        }
        general = self.general.as_json()
        return {
            **general,
            "verdict": self.verdict,
            "all_states": general["verdict"],
            "problem": problem,
        }


def check_from(
    learned: Domain, real: Domain, problem: Problem, general: SafetyReport, deadline: Deadline
) -> ProblemReport:
    if general.safe:
        return ProblemReport(general, "safe", "all states")
    search = _BreadthFirst(learned, real, problem, general)
    if (early := search.resume(Deadline(min(0.5, deadline.left / 10)))).verdict != "undecided":
        return early
    # Until the first wrong step the models agree, so the learned one's invariants are enough.
    proving = deadline.share(0.5)
    invariants = find_invariants(replace(learned, signature=real.signature), problem, proving)
    suspects = [action.name for action in general.actions if action.verdict != "safe"]
    if all(_ruled_out(learned, real, name, invariants, proving) for name in suspects):
        return ProblemReport(general, "safe", "invariants", invariants=tuple(invariants))
    return search.resume(deadline)


def _ruled_out(
    learned: Domain, real: Domain, action: str, invariants: list[Formula], deadline: Deadline
) -> bool:
    encoder = encoder_for(learned, real)
    query = safety_query(encoder, learned.actions[action], real.actions[action])
    solver = Solver(query.declarations)
    solver.add(query.permitted, *(encoder.formula(invariant, {}) for invariant in invariants))
    return all(solver.satisfiable(deadline, failure) is False for failure in query.failures)


class _BreadthFirst:
    """States are stored as their difference from the initial one."""

    def __init__(
        self, learned: Domain, real: Domain, problem: Problem, general: SafetyReport
    ) -> None:
        self.learned, self.real, self.init, self.general = learned, real, problem.init, general
        self.world = World(real.signature, problem.objects)
        self.grounder = Grounder(learned)
        self.suspects = {action.name for action in general.actions if action.verdict != "safe"}
        self.queue: list[tuple[State, tuple[Call, ...]]] = [(frozenset(), ())]
        self.seen: set[State] = {frozenset()}
        self.done = 0

    def resume(self, deadline: Deadline) -> ProblemReport:
        while self.done < len(self.queue):
            difference, plan = self.queue[self.done]
            so_far = ProblemReport(
                self.general, "undecided", "search", depth=len(plan), states=self.done
            )
            if deadline.passed or len(self.queue) > MAX_STATES:
                return so_far
            state = self.init ^ difference
            for call in self.grounder.applicable(self.world, state):
                if call.action in self.suspects and (
                    wrong := replay(self.world, self.learned, self.real, state, call)
                ):
                    return replace(
                        so_far, verdict="unsafe", plan=(*plan, call), counterexample=wrong
                    )
                after = self.world.successor(self.learned.actions[call.action], call.args, state)
                if (reached := after ^ self.init) not in self.seen:
                    self.seen.add(reached)
                    self.queue.append((reached, (*plan, call)))
            self.done += 1
        depth = len(self.queue[-1][1]) + 1
        return ProblemReport(self.general, "safe", "exhausted", depth=depth, states=self.done)
