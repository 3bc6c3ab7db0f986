"""A state and a call on which two models disagree, as found by the plain simulator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from consam.checkers.pairing.goals import applied
from consam.checkers.pairing.pair import DERIVED, GOAL, Pair
from consam.checkers.safety.blame import why_false, why_forbidden
from consam.extensions.numbers import (
    NumericAtom,
    as_text,
    assuming_meaning,
    values_in,
    without_values,
)
from consam.reference.logic import Atom, Formula, Literal, conjoin, negate
from consam.reference.model import Call, Domain, Objects, Problem, State
from consam.reference.semantics import World

_REASONS = {
    "precondition": "the precondition is too weak",
    "effects": "the effects differ",
    "definition": "the definitions differ",
    "invariant": "it does not keep an invariant",
}


@dataclass(frozen=True)
class Counterexample:
    """The learned model permits `call` in `state`; the other forbids it, or ends elsewhere."""

    objects: Objects
    state: State
    call: Call
    learned: State
    real: State | None
    because: str = ""
    """What is false, of the other's precondition or of `broken`."""
    defined: Literal | None = None
    """In place of a call: a derived literal that holds in the learned model alone."""
    broken: Formula | None = None
    """In place of a disagreement: a given invariant that is false afterwards."""
    tolerance: Fraction = Fraction()

    @property
    def kind(self) -> str:
        if self.defined or self.broken:
            return "definition" if self.defined else "invariant"
        return "precondition" if self.real is None else "effects"

    @property
    def is_about_the_goal(self) -> bool:
        return self.call.action == DERIVED + GOAL

    @property
    def reason(self) -> str:
        return _REASONS[self.kind]

    @property
    def differences(self) -> list[Literal]:
        """The literals that hold afterwards in the learned model alone."""
        atoms = () if self.real is None else sorted(without_values(self.learned ^ self.real))
        return [self.defined] if self.defined else [Literal(a, a in self.learned) for a in atoms]

    @property
    def errors(self) -> dict[Atom, Fraction | None]:
        """For each fluent whose next values differ: by how much, or None if just one is defined."""
        if self.real is None:
            return {}
        one, two = values_in(self.learned - self.real), values_in(self.real - self.learned)
        gaps = {
            f: abs(one[f] - two[f]) if f in one and f in two else None for f in sorted(one | two)
        }
        return {fluent: gap for fluent, gap in gaps.items() if gap is None or gap > self.tolerance}

    @property
    def calls(self) -> tuple[Call, ...]:
        return () if self.defined else (self.call,)

    def as_problem(self, init: State | None = None) -> Problem:
        """A problem that the calls solve in the learned model only, or by breaking an invariant."""
        values = values_in(self.learned)
        reached = (Literal(NumericAtom.of("=", f, values[f])) for f in self.errors if f in values)
        goal = conjoin([*self.differences, *reached])
        goal = negate(assuming_meaning(self.broken)) if self.broken else goal
        return Problem("counterexample", self.objects, self.state if init is None else init, goal)

    def situation(self) -> list[str]:
        """The objects, the state and the call, as lines of a report."""
        atoms, values = without_values(self.state), sorted(values_in(self.state).items())
        return _lines(
            [
                ("objects", ", ".join(f"{o} - {t}" for o, t in sorted(self.objects.items()))),
                ("state", " ".join(map(str, sorted(atoms))) or "every atom is false"),
                ("values", ", ".join(f"{fluent} = {as_text(number)}" for fluent, number in values)),
                *(("action", str(call)) for call in self.calls),
            ]
        )

    def describe(self, other: str = "real", one: str = "learned") -> list[str]:
        return self.situation() + self.outcomes(other, one)

    def outcomes(self, other: str, one: str) -> list[str]:
        """What each side does, as lines of a report."""
        rows: list[tuple[str, str]] = []
        if self.is_about_the_goal:
            rows += [(one, "the goal holds"), (other, "the goal does not hold")]
        elif self.defined:
            atom, true = self.defined
            rows += [
                (one, f"{atom} is {str(true).lower()}"),
                (other, f"{atom} is {str(not true).lower()}"),
            ]
        elif self.broken:
            rows += [(one, f"permits it, and breaks {self.broken}"), ("after", self.because)]
        elif self.real is None:
            rows += [(one, "permits it"), (other, f"forbids it: {self.because}".rstrip(": "))]
        else:
            rows += [(one, self._fate(self.learned)), (other, self._fate(self.real))]
            rows += [
                ("error", f"{as_text(e)} in {fluent}") for fluent, e in self.errors.items() if e
            ]
        return _lines(rows)

    def _fate(self, after: State) -> str:
        fates = []
        for atom, _ in self.differences:
            verb = "stays" if (atom in after) == (atom in self.state) else "becomes"
            fates.append(f"{atom} {verb} {'true' if atom in after else 'false'}")
        old, new = values_in(self.state), values_in(after)
        for fluent in self.errors:
            verb = "stays" if new.get(fluent) == old.get(fluent) else "becomes"
            fates.append(
                f"{fluent} {verb} {as_text(new[fluent]) if fluent in new else 'undefined'}"
            )
        return ", ".join(fates)

    def as_json(self) -> dict[str, Any]:
        def atoms(state: State) -> list[str]:
            return [str(atom) for atom in sorted(without_values(state))]

        def values(state: State) -> dict[str, str]:
            return {str(fluent): str(number) for fluent, number in sorted(values_in(state).items())}

        return {
            "kind": self.kind,
            "objects": dict(sorted(self.objects.items())),
            "state": atoms(self.state),
            "call": str(self.defined.atom if self.defined else self.call),
            "learned": atoms(self.learned),
            "real": None if self.real is None else atoms(self.real),
            "values": values(self.state),
            "learned_values": values(self.learned),
            "real_values": None if self.real is None else values(self.real),
            "errors": {str(fluent): gap and str(gap) for fluent, gap in self.errors.items()},
            "differences": [*(str(atom) for atom, _ in self.differences), *map(str, self.errors)],
            "because": self.because,
            "invariant": self.broken and str(self.broken),
        }


def _lines(rows: Sequence[tuple[str, str]]) -> list[str]:
    return [f"  {label:<8} {text}" for label, text in rows if text]


def replay_in(pair: Pair, world: World, state: State, call: Call) -> Counterexample | None:
    found = replay(world, pair.learned, pair.real, state, call, pair.given, pair.tolerance)
    if found and found.real is None and (unknown := pair.unknown_to_real.intersection(call.args)):
        return replace(found, because=f"it has no object {min(unknown)}")
    return found


def replay(
    world: World,
    learned: Domain,
    real: Domain,
    state: State,
    call: Call,
    given: Sequence[Formula] = (),
    tolerance: Fraction = Fraction(),
) -> Counterexample | None:
    """Equation 1 at one state and call, if the state meets the given formulas."""
    predicted = world.outcome(learned, call, state)
    if predicted is None or not all(world.holds(formula, state, {}) for formula in given):
        return None
    found = Counterexample(
        world.objects, state, call, predicted, world.outcome(real, call, state), tolerance=tolerance
    )
    name = call.action.removeprefix(DERIVED)
    if name != call.action and (definition := learned.signature.derived[name]):
        true = world.holds(applied(definition, call.args), state, {})
        return replace(found, defined=Literal(Atom(name, call.args), true))
    if found.real is None:
        return replace(
            found, because=why_forbidden(world, real.actions.get(name), call.args, state)
        )
    if found.real != predicted and (found.differences or found.errors):
        return found
    for formula in given:
        if not world.holds(formula, predicted, {}):
            return replace(found, broken=formula, because=why_false(world, formula, predicted, {}))
    return None
