"""What a safety question is about: two domains over one signature, and what may be assumed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from consam.checkers.safety.signatures import MismatchError, common_signature
from consam.reference.logic import (
    FALSE,
    Formula,
    Variable,
    conjoin,
    disjoin,
    equal,
    exists,
    fresh,
    negate,
    substitute,
)
from consam.reference.model import Action, Definition, Domain, Signature

DERIVED = "derived:"
"""Starts the name of an action that stands for a derived predicate. No PDDL name has a colon."""


@dataclass(frozen=True)
class Pair:
    learned: Domain
    real: Domain
    given: tuple[Formula, ...] = ()
    """Only the states that meet these count, and the learned domain must keep them true."""

    @property
    def signature(self) -> Signature:
        return self.real.signature

    @staticmethod
    def of(learned: Domain, real: Domain, given: Sequence[Formula] = ()) -> "Pair":
        """Goals may use derived predicates, so those that both define must agree.

        Each becomes an action that the learned domain permits just where the two definitions
        differ, and the real one nowhere. Every checker then covers it with no more said.
        """
        common = common_signature(learned, real)
        ours, theirs = dict(learned.actions), dict(real.actions)
        for name, other in real.signature.derived.items():
            if (own := learned.signature.derived.get(name)) and other and own != other:
                if len(own.parameters) != len(other.parameters):
                    raise MismatchError(
                        f"predicate '{name}' takes different arguments in the two domains"
                    )
                places = tuple(Variable(f"?{i}") for i in range(len(own.parameters)))
                one, two = (applied(d, [place.name for place in places]) for d in (own, other))
                differ = disjoin([conjoin([one, negate(two)]), conjoin([negate(one), two])])
                ours[DERIVED + name] = Action(DERIVED + name, places, differ)
                theirs[DERIVED + name] = Action(DERIVED + name, places, FALSE)
        own_signature = replace(common, derived=learned.signature.derived)
        return Pair(Domain(own_signature, ours), Domain(common, theirs), tuple(given))


def applied(definition: Definition, terms: Sequence[str]) -> Formula:
    """The derived predicate holds of these terms."""
    pairs = list(zip(definition.parameters, terms, strict=True))
    typed = [type_test(term, place.type) for place, term in pairs if place.type != "object"]
    return conjoin([*typed, substitute(definition.formula, {p.name: term for p, term in pairs})])


def type_test(term: str, type_: str) -> Formula:
    witness = fresh("?typed", [term])
    return exists((Variable(witness, type_),), equal(witness, term))
