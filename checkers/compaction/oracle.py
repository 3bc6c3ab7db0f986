"""Z3's answers about one action, in the states that meet some invariants."""

from collections.abc import Iterable, Sequence

from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.search_solver import SearchSolver
from consam.checkers.smt.solver import Answer
from consam.reference.logic import Formula
from consam.reference.model import Action, Effect
from consam.system.deadline import Deadline


class Oracle:
    """Answers questions about one action. An answer is true only if Z3 proves it."""

    def __init__(
        self, encoder: Encoder, action: Action, invariants: Sequence[Formula], deadline: Deadline
    ) -> None:
        self.encoder = encoder
        self.action = action
        self.deadline = deadline
        self.symbols = by_position(action.parameters)
        arities = [len(encoder.argument_types[predicate]) for predicate in encoder.predicates]
        self.any_arguments = [f"w{i}" for i in range(max(arities, default=0))]
        objects = encoder.declare_objects([*self.symbols.values(), *self.any_arguments])
        self.solver = SearchSolver.for_quick_proofs(
            encoder.declarations() + objects, len(invariants)
        )
        self.solver.add(*(encoder.has_type(self.symbols[name], t) for name, t in action.parameters))
        self._switches: dict[Formula, str] = {}
        switches = self.solver.switches([encoder.formula(formula, {}) for formula in invariants])
        self._always = dict(zip(switches, invariants, strict=True))
        self.used: set[Formula] = set()
        """The invariants that its proofs have used."""

    def follows(self, conclusion: Formula, premises: Iterable[Formula]) -> bool:
        return self._impossible(f"(not {self.encoder.formula(conclusion, self.symbols)})", premises)

    def same_outcome(
        self,
        predicate: str,
        one: Sequence[Effect],
        two: Sequence[Effect],
        premises: Iterable[Formula],
    ) -> bool:
        args = self.any_arguments[: len(self.encoder.argument_types[predicate])]
        first, second = (self.encoder.after(predicate, args, e, self.symbols) for e in (one, two))
        return self._impossible(f"(xor {first} {second})", premises)

    def _impossible(self, formula: str, premises: Iterable[Formula]) -> bool:
        if self.deadline.passed:
            return False
        assumed = list(premises)
        if new := [premise for premise in dict.fromkeys(assumed) if premise not in self._switches]:
            texts = [self.encoder.formula(premise, self.symbols) for premise in new]
            self._switches |= zip(new, self.solver.switches(texts), strict=True)
        with self.solver.assuming(formula):
            raised = [*self._always, *map(self._switches.__getitem__, assumed)]
            if self.solver.check_with(self.deadline, raised) is not Answer.UNSAT:
                return False
            self.used.update(self._always[s] for s in self.solver.core() if s in self._always)
            return True
