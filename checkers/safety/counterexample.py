"""Confirm with the simulator, and describe, a state and a call on which two models disagree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from consam.checkers.kernel.obligations import (
    ActionSafe,
    DefinitionsAgree,
    GoalsAgree,
    Obligation,
    disagreement_of,
)
from consam.checkers.pairing.pair import Pair
from consam.reference.arithmetic import Fluent
from consam.reference.logic import Atom, Comparison, Formula, Literal, conjoin, negate
from consam.reference.model import Call, Domain, Objects, Problem, State, values_in
from consam.reference.semantics import World
from consam.simulation.explain import as_short_text, as_written, why_false, why_forbidden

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
    """If no call is at fault, this is a derived literal that holds in the learned model alone."""
    broken: Formula | None = None
    """If the two domains agree, this is a given invariant that is false after the step."""
    tolerance: Fraction = Fraction()
    is_about_the_goal: bool = False

    @property
    def kind(self) -> str:
        if self.defined or self.broken:
            return "definition" if self.defined else "invariant"
        return "precondition" if self.real is None else "effects"

    @property
    def obligation(self) -> Obligation:
        if self.is_about_the_goal:
            return GoalsAgree()
        return DefinitionsAgree(self.call.action) if self.defined else ActionSafe(self.call.action)

    @property
    def reason(self) -> str:
        return _REASONS[self.kind]

    @property
    def differences(self) -> list[Literal]:
        """The literals that hold afterwards in the learned model alone."""
        atoms = () if self.real is None else sorted(self.learned ^ self.real)
        return [self.defined] if self.defined else [Literal(a, a in self.learned) for a in atoms]

    @property
    def errors(self) -> dict[Fluent, Fraction | None]:
        """How far apart the next values of each fluent are; None if just one side has a value."""
        if self.real is None:
            return {}
        ours, theirs = values_in(self.learned), values_in(self.real)
        errors: dict[Fluent, Fraction | None] = {}
        for fluent in sorted({*ours, *theirs}):
            if fluent not in ours or fluent not in theirs:
                errors[fluent] = None
            elif abs(ours[fluent] - theirs[fluent]) > self.tolerance:
                errors[fluent] = abs(ours[fluent] - theirs[fluent])
        return errors

    @property
    def calls(self) -> tuple[Call, ...]:
        return () if self.defined else (self.call,)

    def as_problem(self, init: State | None = None) -> Problem:
        """Make a problem that the calls solve in the model alone, or by breaking an invariant."""
        values = values_in(self.learned)
        reached = (Comparison("=", f, values[f]) for f in self.errors if f in values)
        goal = conjoin([*self.differences, *reached])
        goal = negate(as_written(self.broken)) if self.broken else goal
        return Problem("counterexample", self.objects, self.state if init is None else init, goal)

    def situation(self) -> list[str]:
        """Give the objects, the state and the call, as lines of a report."""
        atoms, values = self.state, sorted(values_in(self.state).items())
        return _lines(
            [
                ("objects", ", ".join(f"{o} - {t}" for o, t in sorted(self.objects.items()))),
                ("state", " ".join(map(str, sorted(atoms))) or "every atom is false"),
                (
                    "values",
                    ", ".join(f"{fluent} = {as_short_text(number)}" for fluent, number in values),
                ),
                *(("action", str(call)) for call in self.calls),
            ]
        )

    def describe(self, other: str = "real", one: str = "learned") -> list[str]:
        return self.situation() + self.outcomes(other, one)

    def outcomes(self, other: str, one: str) -> list[str]:
        """Say what each side does, as lines of a report."""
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
            rows += [
                (one, f"permits it, and breaks {as_written(self.broken)}"),
                ("after", self.because),
            ]
        elif self.real is None:
            rows += [(one, "permits it"), (other, f"forbids it: {self.because}".rstrip(": "))]
        else:
            rows += [(one, self._fate(self.learned)), (other, self._fate(self.real))]
            rows += [
                ("error", f"{as_short_text(e)} in {fluent}")
                for fluent, e in self.errors.items()
                if e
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
            value = as_short_text(new[fluent]) if fluent in new else "undefined"
            fates.append(f"{fluent} {verb} {value}")
        return ", ".join(fates)

    def as_json(self) -> dict[str, Any]:
        def atoms(state: State) -> list[str]:
            return [str(atom) for atom in sorted(state)]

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
            "invariant": self.broken and str(as_written(self.broken)),
        }


def _lines(rows: Sequence[tuple[str, str]]) -> list[str]:
    return [f"  {label:<8} {text}" for label, text in rows if text]


def replay_obligation(
    pair: Pair, world: World, state: State, obligation: Obligation, args: tuple[str, ...]
) -> Counterexample | None:
    """Have the simulator confirm that an obligation fails in a state, for these arguments."""
    call = Call(obligation.name, args)
    if isinstance(obligation, ActionSafe):
        return replay_in(pair, world, state, call)
    parameters, differ, in_first = disagreement_of(pair, obligation)
    binding = dict(zip(dict(parameters), args, strict=True))
    if not all(world.holds(formula, state, binding) for formula in (differ, *pair.given)):
        return None
    return Counterexample(
        world.objects,
        state,
        call,
        learned=state,
        real=None,
        defined=Literal(Atom(obligation.name, args), world.holds(in_first, state, binding)),
        is_about_the_goal=isinstance(obligation, GoalsAgree),
    )


def replay_in(pair: Pair, world: World, state: State, call: Call) -> Counterexample | None:
    """Test Equation 1 for a pair, at one state and call."""
    found = replay(world, pair.learned, pair.real, state, call, pair.given, pair.tolerance)
    unknown = pair.unknown_to_real.intersection(call.args)
    if found and found.real is None and unknown:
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
    """Test Equation 1 at one state and call, if the state meets the given formulas."""
    predicted = world.outcome(learned, call, state)
    if predicted is None or not all(world.holds(formula, state, {}) for formula in given):
        return None
    found = Counterexample(
        world.objects, state, call, predicted, world.outcome(real, call, state), tolerance=tolerance
    )
    if found.real is None:
        because = why_forbidden(world, real.actions.get(call.action), call.args, state)
        return replace(found, because=because)
    if found.real != predicted and (found.differences or found.errors):
        return found
    for formula in given:
        if not world.holds(formula, predicted, {}):
            return replace(found, broken=formula, because=why_false(world, formula, predicted, {}))
    return None
