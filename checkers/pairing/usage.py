"""Find the declarations on which the meaning of a domain depends."""

from typing import NamedTuple

from consam.reference.errors import InputError
from consam.reference.logic import functions_in, predicates_in, quantified_in, terms_in
from consam.reference.model import Domain, members


class MismatchError(InputError):
    """Two domains differ in a declaration that one of them uses."""


class UsedNames(NamedTuple):
    """Holds the names that a domain's actions and derived predicates depend on."""

    predicates: set[str]
    types: set[str]
    constants: set[str]


def used_names(domain: Domain) -> UsedNames:
    signature, actions = domain.signature, domain.actions.values()
    definitions = [definition for definition in signature.derived.values() if definition]
    formulas = [definition.formula for definition in definitions]
    formulas += [formula for action in actions for formula in action.formulas()]
    updates = [update for action in actions for update in action.updates]

    predicates = predicates_in(*formulas) & signature.predicates.keys()
    terms = terms_in(*formulas).union(*(update.terms() for update in updates))
    constants = terms & signature.constants.keys()
    variables = quantified_in(*formulas)
    for action in actions:
        variables += action.parameters
        variables += [variable for effect in action.effects for variable in effect.variables]
    variables += [variable for update in updates for variable in update.variables]
    variables += [variable for definition in definitions for variable in definition.parameters]
    variables += [variable for name in predicates for variable in signature.predicates[name]]
    variables += [v for name in used_functions(domain) for v in signature.functions[name]]
    types = {type_ for variable in variables for type_ in members(variable.type)}
    return UsedNames(predicates, types | {signature.constants[c] for c in constants}, constants)


def used_functions(domain: Domain) -> set[str]:
    if not domain.signature.numeric:
        return set()
    definitions = [found.formula for found in domain.signature.derived.values() if found]
    return functions_in(*definitions).union(*(a.functions() for a in domain.actions.values()))


def require_functions(first: Domain, second: Domain) -> None:
    """Require each to declare the functions that the other uses, so both get the same values."""
    for which, one, other in (("first", first, second), ("second", second, first)):
        undeclared = used_functions(one) - other.signature.functions.keys()
        if undeclared:
            cause = f"function '{min(undeclared)}' is declared in the {which} domain only"
            raise MismatchError(cause)
