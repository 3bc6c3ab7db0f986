"""A partial state holds an atom for each literal that is known: `p` itself, or `not p`."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from consam.reference.logic import Atom, Formula, Literal, rewrite
from consam.reference.model import State
from consam.reference.trajectories import Trajectory

_NOT = "not "


def as_fact(literal: Literal) -> Atom:
    """The atom by which a partial state says that the literal holds."""
    atom, positive = literal
    return atom if positive else Atom(_NOT + atom.predicate, atom.args)


def as_literal(fact: Atom) -> Literal:
    if fact.predicate.startswith(_NOT):
        return Literal(Atom(fact.predicate.removeprefix(_NOT), fact.args), False)
    return Literal(fact)


def surely(formula: Formula) -> Formula:
    """Where this holds of a partial state, `formula` holds whatever the unknown atoms are."""
    return rewrite(
        formula,
        lambda literal: literal if literal.atom.predicate == "=" else Literal(as_fact(literal)),
    )


def known_changes(before: State, after: State) -> State:
    """The atoms that are known on both sides, with different values."""
    literals = map(as_literal, after - before)
    return frozenset(literal.atom for literal in literals if as_fact(~literal) in before)


def partly_hidden(
    run: Trajectory, atoms: Sequence[Atom], share: float, chance: Random
) -> Trajectory:
    """Each of these atoms is seen in each state with this probability."""

    def glimpse(state: State) -> State:
        seen = (atom for atom in atoms if chance.random() < share)
        return frozenset(as_fact(Literal(atom, atom in state)) for atom in seen)

    return with_states(run, [glimpse(run.init), *(glimpse(step.after) for step in run.steps)])


def with_states(run: Trajectory, states: Sequence[State]) -> Trajectory:
    """The same calls, with these in the place of its first state and of the one after each step."""
    steps = (s._replace(before=states[i], after=states[i + 1]) for i, s in enumerate(run.steps))
    failures = (failure._replace(state=states[failure.position]) for failure in run.failures)
    return replace(run, init=states[0], steps=tuple(steps), failures=tuple(failures))
