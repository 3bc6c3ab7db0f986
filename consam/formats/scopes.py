"""Keep track of the variables that are in reach at one point of a formula."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from consam.reference.logic import Variable, fresh
from consam.reference.model import Parameters


@dataclass(frozen=True)
class Scope:
    """Maps variables as written to variables of the syntax tree, in which none shadows another."""

    terms: Mapping[str, str] = field(default_factory=dict)
    """The term of the tree for each variable of the text."""
    types: Mapping[str, str] = field(default_factory=dict)
    """The type of each variable of the tree."""

    def declare(self, variables: Parameters) -> tuple[Parameters, Scope]:
        """Return the variables, renamed where they would shadow one, and the scope with them."""
        terms, types = dict(self.terms), dict(self.types)
        renamed = []
        for name, type_ in variables:
            terms[name] = fresh(name, types)
            types[terms[name]] = type_
            renamed.append(Variable(terms[name], type_))
        return tuple(renamed), Scope(terms, types)
