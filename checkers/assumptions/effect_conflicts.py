"""Ask Z3 whether two effects of an action can meet on one atom.

The learner treats each pattern of equal arguments apart. So trouble takes two states, with the
same arguments and the same atom in both.
"""

from collections.abc import Sequence

from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.solver import Answer, Solver, any_of
from consam.reference.model import Action, Domain, Effect
from consam.system.deadline import Deadline


class EffectConflicts:
    """Answers questions on effects. Where Z3 gives up, the answer is yes, and `gave_up` is set."""

    def __init__(self, domain: Domain, action: Action, deadline: Deadline) -> None:
        self.encoder = encoder = Encoder(domain.signature, domain.actions.values())
        self.symbols = by_position(action.parameters)
        self.deadline = deadline
        self.gave_up = False
        self.any_arguments = [
            f"w{i}" for i in range(max(map(len, encoder.argument_types.values()), default=0))
        ]
        self.solver = Solver(
            encoder.declarations()
            + encoder.declare_state("other")
            + encoder.declare_objects([*self.symbols.values(), *self.any_arguments])
        )
        self.solver.add(*(encoder.permits(action, self.symbols, s) for s in ("now", "other")))

    def separate_causes(self, one: Effect, two: Effect) -> bool:
        """Tell whether each of two effects can change an atom that the other leaves alone."""
        return self._possible(self._alone([one], [two], "now"), self._alone([two], [one], "other"))

    def add_meets_delete(self, adds: Sequence[Effect], deletes: Sequence[Effect]) -> bool:
        return self._possible(self._fire(adds, "now"), self._fire(deletes, "now"))

    def delete_sometimes_wins(self, adds: Sequence[Effect], deletes: Sequence[Effect]) -> bool:
        """Tell whether a delete is overridden in one state, and takes effect in another."""
        both = self._fire(adds, "now"), self._fire(deletes, "now")
        return self._possible(*both, self._alone(deletes, adds, "other"))

    def _fire(self, effects: Sequence[Effect], state: str) -> str:
        return any_of(self.encoder.fires(e, self._args(e), self.symbols, state) for e in effects)

    def _alone(self, firing: Sequence[Effect], idle: Sequence[Effect], state: str) -> str:
        result = firing[0].result
        atom = self.encoder.atom(result.atom.predicate, self._args(firing[0]), state)
        changes = f"(not {atom})" if result.positive else atom
        return f"(and {changes} {self._fire(firing, state)} (not {self._fire(idle, state)}))"

    def _args(self, effect: Effect) -> list[str]:
        return self.any_arguments[: len(effect.result.atom.args)]

    def _possible(self, *formulas: str) -> bool:
        answer = self.solver.check(self.deadline.half(), *formulas)
        self.gave_up |= answer is Answer.UNKNOWN
        return answer is not Answer.UNSAT
