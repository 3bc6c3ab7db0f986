"""A learner has a variable for each type. Often one of a wider type does for several."""

from collections.abc import Iterable, Iterator

from consam.reference.logic import Formula, Variable, literals_in
from consam.reference.model import Parameters, Signature


def wider_variables(
    signature: Signature, variables: Parameters, body: Iterable[Formula]
) -> Iterator[Parameters]:
    """The variables with one moved up to a parent of its type that still fits all of its places."""
    atoms = [literal.atom for part in body for literal in literals_in(part)]
    places = [
        (term, place.type)
        for predicate, terms in atoms
        for term, place in zip(terms, signature.predicates.get(predicate, ()), strict=False)
    ]
    for i, (name, type_) in enumerate(variables):
        wanted = [place for term, place in places if term == name]
        for parent in signature.types.get(type_, ()) if wanted else ():
            if all(signature.fits(parent, place) for place in wanted):
                yield (*variables[:i], Variable(name, parent), *variables[i + 1 :])
