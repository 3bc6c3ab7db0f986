"""Equation 1 by brute force on small universes: the plain checker that tests the prover."""

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement

from consam.checkers.safety.counterexample import Counterexample, replay
from consam.reference.logic import Atom, fresh
from consam.reference.model import Call, Domain, Signature, State
from consam.reference.semantics import World


def worlds(signature: Signature, most: int) -> Iterator[World]:
    """Every way to type up to `most` objects besides the constants, smallest first."""
    for size in range(most + 1):
        for types in combinations_with_replacement(sorted(signature.below("object")), size):
            names = (fresh(f"o{i}", signature.constants) for i in range(size))
            yield World(signature, dict(zip(names, types, strict=True)))


def states(atoms: Sequence[Atom]) -> Iterator[State]:
    """Every state, with the fewest true atoms first."""
    return (frozenset(c) for size in range(len(atoms) + 1) for c in combinations(atoms, size))


def enumerate_counterexamples(learned: Domain, real: Domain, most: int) -> Iterator[Counterexample]:
    """Every counterexample with up to `most` objects. Finding none proves nothing beyond that."""
    for world in worlds(real.signature, most):
        actions = learned.actions.values()
        calls = [Call(a.name, args) for a in actions for args in world.tuples(a.parameters)]
        if not calls:
            continue
        for state in states(world.atoms()):
            yield from filter(None, (replay(world, learned, real, state, call) for call in calls))
