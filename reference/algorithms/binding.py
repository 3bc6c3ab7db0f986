"""Parameter-bound literals, their groundings, and the inductive binding assumption."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from consam.reference.assumption_errors import AmbiguousBindingError, UnnamedChangeError
from consam.reference.logic import Atom, Binding, Literal, Literals
from consam.reference.model import Parameters, Signature, State
from consam.reference.semantics import World


class Schema(NamedTuple):
    """A lifted action as the learner knows it, with the UQVs that its effects may use."""

    parameters: Parameters
    uqvs: Parameters
    k: int
    """The most UQVs in one literal."""

    def uqvs_in(self, l: Literal) -> Parameters:
        return tuple(u for u in self.uqvs if u.name in l.atom.args)


def bindings(signature: Signature, a: Schema) -> Literals:
    """bindings(a): each literal with a parameter or a UQV of the right type in each place."""
    literals = set()
    for predicate, places in signature.predicates.items():
        fitting = ([v.name for v in a.parameters + a.uqvs if v.type == p.type] for p in places)
        for terms in product(*fitting):
            literals |= {Literal(Atom(predicate, terms)), ~Literal(Atom(predicate, terms))}
    return frozenset(l for l in literals if len(a.uqvs_in(l)) <= a.k)


class GroundedAction(NamedTuple):
    """a_G: an action, the objects b_a of its parameters, and the world that it is applied in."""

    a: Schema
    b_a: Binding
    world: World

    def assignments(self, u: Parameters) -> Iterator[Binding]:
        """b_a, with each choice of objects for these UQVs."""
        return self.world.bindings(u, self.b_a)

    def g(self, l: Literal) -> dict[Literal, Binding]:
        """g(a_G, l): its grounded literals, each with the assignment that gives it."""
        return {l.bind(b): b for b in self.assignments(self.a.uqvs_in(l))}


def is_in(l_G: Literal, s: State) -> bool:
    return (l_G.atom in s) == l_G.positive


def select(l_G: Literal, matching: list[Literal]) -> Literal:
    """The inductive binding assumption: a single parameter-bound literal grounds to l_G."""
    if not matching:
        raise UnnamedChangeError(f"no parameter-bound literal names {l_G}, which changes")
    if len(matching) > 1:
        raise AmbiguousBindingError(f"{l_G} is both {matching[0]} and {matching[1]}")
    return matching[0]
