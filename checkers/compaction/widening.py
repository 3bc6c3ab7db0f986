"""Merge the variables that a learner has for several types into one variable of a wider type."""

from collections.abc import Iterable, Iterator

from consam.reference.logic import Formula, Variable, literals_in
from consam.reference.model import Parameters, Signature


def wider_variables(
    signature: Signature, variables: Parameters, body: Iterable[Formula]
) -> Iterator[Parameters]:
    """Yield the variables with one widened to a parent type that fits wherever it is used."""
    atoms = [literal.atom for part in body for literal in literals_in(part)]
    uses = [
        (term, parameter.type)
        for predicate, terms in atoms
        for term, parameter in zip(terms, signature.predicates.get(predicate, ()), strict=False)
    ]
    for i, (name, type_) in enumerate(variables):
        wanted = [required for term, required in uses if term == name]
        if not wanted:
            continue
        for parent in signature.types.get(type_, ()):
            if all(signature.fits(parent, required) for required in wanted):
                yield (*variables[:i], Variable(name, parent), *variables[i + 1 :])
