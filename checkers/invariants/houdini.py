"""Prove invariants with Z3: drop guesses until the rest are inductive together (Houdini)."""

from collections import deque
from collections.abc import Iterable, Sequence

from consam.checkers.invariants.clauses import count_literals
from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.solver import Solver, all_of
from consam.reference.logic import Forall, Formula, predicates_in
from consam.reference.model import Action, Domain
from consam.system.deadline import Deadline

EFFORT = 3_000_000
"""The work that Z3 may spend on one small question. Unlike time, no machine changes it."""


class Invariants:
    """Guesses that every action preserves: the most that do, if Z3 answers each question."""

    def __init__(
        self,
        domain: Domain,
        guesses: Iterable[Formula],
        deadline: Deadline,
        encoder: Encoder | None = None,
    ) -> None:
        self._guesses = list(dict.fromkeys(guesses))
        encoder = encoder or Encoder(domain.signature, domain.actions.values())
        steps = [_Step(encoder, action, self._guesses) for action in domain.actions.values()]
        self._alive = set(range(len(self._guesses)))
        self._leans_on: dict[tuple[_Step, int], set[int]] = {}
        todo = deque((step, i) for step in steps for i in step.at_risk)
        while todo:
            step, i = todo.popleft()
            if i not in self._alive:
                continue
            if (support := step.support(i, self._alive, deadline)) is not None:
                self._leans_on[step, i] = support
                continue
            self._alive.remove(i)
            for proof in [proof for proof, used in self._leans_on.items() if i in used]:
                del self._leans_on[proof]
                todo.append(proof)

    @property
    def proved(self) -> list[Formula]:
        return [self._guesses[i] for i in sorted(self._alive)]

    def closure(self, wanted: Iterable[Formula]) -> list[Formula]:
        """Some proved ones, with those that their proofs lean on."""
        position = {guess: i for i, guess in enumerate(self._guesses)}
        found: set[int] = set()
        new = {position[formula] for formula in wanted}
        while new:
            found |= new
            new = {j for (_, i), used in self._leans_on.items() if i in new for j in used} - found
        return [self._guesses[i] for i in sorted(found)]


class _Step:
    """Asks whether one action can lead from a state where the guesses hold to one where not."""

    def __init__(self, encoder: Encoder, action: Action, guesses: Sequence[Formula]) -> None:
        symbols = by_position(action.parameters)
        widest = max((len(g.variables) for g in guesses if isinstance(g, Forall)), default=0)
        self.encoder, self.guesses = encoder, guesses
        self.solver = Solver(
            encoder.declarations()
            + encoder.declare_objects([*symbols.values(), *(f"w{i}" for i in range(widest))])
            + encoder.define_successor("next", action, symbols),
            EFFORT,
        )
        self.solver.add(encoder.permits(action, symbols))
        touched = {effect.result.atom.predicate for effect in action.effects}
        self.at_risk = [
            i for i, g in enumerate(guesses) if not touched.isdisjoint(predicates_in(g))
        ]
        self.switches = self.solver.switches(
            [encoder.formula(g, {}) for g in guesses if self.at_risk]
        )
        self.position = {switch: i for i, switch in enumerate(self.switches)}

    def support(self, i: int, alive: set[int], deadline: Deadline) -> set[int] | None:
        """The guesses by which Z3 proves that this one survives. None if there is no proof."""
        if deadline.passed:
            return None
        with self.solver.assuming(_breach(self.encoder, self.guesses[i])):
            for assumed in ([i], sorted(alive)):
                if self.solver.check(deadline, [self.switches[j] for j in assumed]) is False:
                    return {self.position[switch] for switch in self.solver.core()}
        return None


def _breach(encoder: Encoder, guess: Formula) -> str:
    variables, body = (guess.variables, guess.body) if isinstance(guess, Forall) else ((), guess)
    witness = by_position(variables, "w")
    typed = [encoder.has_type(witness[name], type_) for name, type_ in variables]
    return all_of([*typed, f"(not {encoder.formula(body, witness, 'next')})"])


def independent(formulas: Sequence[Formula], encoder: Encoder, deadline: Deadline) -> list[Formula]:
    """As much said with fewer: each goes if it follows from shorter ones that stay."""
    solver, kept = Solver(encoder.declarations(), EFFORT), []
    for formula in sorted(formulas, key=count_literals):
        text = encoder.formula(formula, {})
        if solver.satisfiable(deadline, f"(not {text})") is not False:
            solver.add(text)
            kept.append(formula)
    return kept
