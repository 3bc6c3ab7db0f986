"""Propose invariants: drop guesses until the rest are inductive together (Houdini)."""

from collections.abc import Iterable, Mapping, Sequence

from consam.checkers.invariants.clauses import count_literals
from consam.checkers.kernel.induction import Support
from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.search_solver import SearchSolver
from consam.checkers.smt.solver import Answer, all_of
from consam.reference.logic import Forall, Formula, Literal, functions_in, literals_in
from consam.reference.model import Action, Domain
from consam.system.deadline import Deadline


class Invariants:
    """Finds the guesses that every action preserves: the most, if Z3 answers each question."""

    def __init__(
        self,
        domain: Domain,
        guesses: Iterable[Formula],
        deadline: Deadline,
        encoder: Encoder | None = None,
    ) -> None:
        self._guesses = list(dict.fromkeys(guesses))
        assert not functions_in(*self._guesses), "no update is known to break a guess"
        encoder = encoder or Encoder(domain.signature, domain.actions.values())
        self._mentions = [set(map(_signed, literals_in(g))) for g in self._guesses]
        self._alive = set(range(len(self._guesses)))
        self._leans_on: dict[tuple[str, int], set[int]] = {}
        """It has the guesses by which each guess was shown to survive each action."""
        while True:
            due = [action for action in domain.actions.values() if self._unproved(action)]
            if not due:
                break
            for action in due:
                self._put_to_the_test(action, encoder, deadline)
        self.cut_short = deadline.passed

    def _unproved(self, action: Action) -> list[int]:
        """List the guesses that the action might break, by making one of their literals false."""
        falsified = {_signed(~effect.result) for effect in action.effects}
        return [
            i
            for i in sorted(self._alive)
            if falsified & self._mentions[i] and (action.name, i) not in self._leans_on
        ]

    def _put_to_the_test(self, action: Action, encoder: Encoder, deadline: Deadline) -> None:
        """Drop each guess that this action may break."""
        if deadline.passed:
            self._alive.difference_update(self._unproved(action))
        else:
            step = _Step(encoder, action, {i: self._guesses[i] for i in sorted(self._alive)})
            for i in self._unproved(action):
                support = step.support(i, self._alive, deadline)
                if support is None:
                    self._alive.remove(i)
                else:
                    self._leans_on[action.name, i] = support
        self._leans_on = {
            (name, i): used
            for (name, i), used in self._leans_on.items()
            if i in self._alive and used <= self._alive
        }

    @property
    def proved(self) -> list[Formula]:
        return [self._guesses[i] for i in sorted(self._alive)]

    @property
    def support(self) -> Support:
        """Maps each action and proved guess to the guesses by which it was shown to survive."""
        return {
            (action, self._guesses[i]): [self._guesses[j] for j in sorted(used)]
            for (action, i), used in self._leans_on.items()
        }

    def closure(self, wanted: Iterable[Formula]) -> list[Formula]:
        """Return some proved guesses, together with those that their proofs lean on."""
        position = {guess: i for i, guess in enumerate(self._guesses)}
        found: set[int] = set()
        new = {position[formula] for formula in wanted}
        while new:
            found |= new
            new = {j for (_, i), used in self._leans_on.items() if i in new for j in used} - found
        return [self._guesses[i] for i in sorted(found)]


def _signed(literal: Literal) -> tuple[str, bool]:
    return literal.atom.predicate, literal.positive


class _Step:
    """Asks whether one action can lead from a state where the guesses hold to one where not."""

    def __init__(self, encoder: Encoder, action: Action, guesses: Mapping[int, Formula]) -> None:
        symbols = by_position(action.parameters)
        self.sizes = {
            i: len(g.variables) if isinstance(g, Forall) else 0 for i, g in guesses.items()
        }
        any_objects = (f"w{i}" for i in range(max(self.sizes.values(), default=0)))
        self.encoder, self.guesses = encoder.about([action], guesses.values()), guesses
        self.solver = SearchSolver.for_quick_proofs(
            self.encoder.declarations()
            + self.encoder.declare_objects([*symbols.values(), *any_objects])
            + self.encoder.define_successor("next", action, symbols),
            len(guesses),
        )
        self.solver.add(self.encoder.permits(action, symbols))
        switches = self.solver.switches([self.encoder.formula(g, {}) for g in guesses.values()])
        self.switches = dict(zip(guesses, switches, strict=True))
        self.position = dict(zip(switches, guesses, strict=True))

    def support(self, i: int, alive: set[int], deadline: Deadline) -> set[int] | None:
        """Return the guesses by which Z3 proves that this one survives, or None without a proof."""
        if deadline.passed:
            return None
        # Fewer assumptions make a quicker proof, and one that fewer dropped guesses can undo.
        no_larger = [j for j in sorted(alive) if self.sizes[j] <= self.sizes[i]]
        with self.solver.assuming(_breach(self.encoder, self.guesses[i])):
            for assumed in dict.fromkeys([(i,), tuple(no_larger), tuple(sorted(alive))]):
                if (
                    self.solver.check_with(deadline, [self.switches[j] for j in assumed])
                    is Answer.UNSAT
                ):
                    return {self.position[switch] for switch in self.solver.core()}
        return None


def _breach(encoder: Encoder, guess: Formula) -> str:
    """State that the guess is false in the next state, for the objects w0, w1 and so on."""
    variables, body = (guess.variables, guess.body) if isinstance(guess, Forall) else ((), guess)
    symbols = by_position(variables, "w")
    typed = [encoder.has_type(symbols[name], type_) for name, type_ in variables]
    return all_of([*typed, f"(not {encoder.formula(body, symbols, 'next')})"])


def independent(formulas: Sequence[Formula], encoder: Encoder, deadline: Deadline) -> list[Formula]:
    """Say as much with fewer formulas: drop each that follows from shorter ones that stay."""
    encoder = encoder.about([], formulas)
    solver, kept = SearchSolver.for_quick_proofs(encoder.declarations(), len(formulas)), []
    for formula in sorted(formulas, key=count_literals):
        text = encoder.formula(formula, {})
        if solver.check(deadline, f"(not {text})") is not Answer.UNSAT:
            solver.add(text)
            kept.append(formula)
    return kept
