"""The PDDL that confines what was learned in a case and a scope to that case and scope."""

from collections.abc import Sequence

from consam.reference.learning.scopes import Scope, Vocabulary
from consam.reference.logic import (
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    exists,
    forall,
    negate,
)
from consam.reference.model import Effect


def only_in_case(case: Vocabulary, formula: Formula) -> Formula:
    """The call is of this case, and the formula holds."""
    return conjoin([pattern(case), exists(tuple(case.aliases), conjoin([_ties(case), formula]))])


def for_all_others(case: Vocabulary, scope: Scope, formula: Formula) -> Formula:
    """The formula holds for every binding of the scope's variables."""
    return forall(scope.variables, disjoin([negate(_are_others(case, scope)), formula]))


def confined_effect(
    case: Vocabulary, scope: Scope, result: Literal, antecedent: Formula, *, only_case: bool
) -> Effect:
    """An effect for every binding of the scope's variables, in this case and no other."""
    tests = [*([] if only_case else [pattern(case)]), _ties(case), _are_others(case, scope)]
    return Effect(result, conjoin([*tests, antecedent]), (*case.aliases, *scope.variables))


def pattern(case: Vocabulary) -> Formula:
    """With the ties of the aliases, this holds of exactly the calls of the case."""
    tests: list[Formula] = []
    earlier: list[Variable] = []
    for parameter, term, own in zip(case.parameters, case.case.terms, case.case.types, strict=True):
        if term == parameter.name:
            typed = Variable(term, own or parameter.type)
            tests += _differs(case, typed, earlier)
            earlier.append(typed)
        else:
            tests.append(equal(parameter.name, term))
        if own and term.startswith("?"):
            tests += _of_no_subtype(case, Variable(parameter.name, own))
    return conjoin(tests)


def _ties(case: Vocabulary) -> Formula:
    return conjoin(equal(alias.name, parameter) for alias, parameter in case.aliases.items())


def _are_others(case: Vocabulary, scope: Scope) -> Formula:
    """A case with variables knows each term's own type, and only terms of one type can meet."""
    earlier = dict(case.types)
    tests: list[Formula] = []
    for variable in scope.variables:
        tests += [
            ~equal(variable.name, term) for term, own in earlier.items() if own == variable.type
        ]
        tests += _of_no_subtype(case, variable)
        earlier[variable.name] = variable.type
    return conjoin(tests)


def _differs(case: Vocabulary, variable: Variable, earlier: Sequence[Variable]) -> list[Formula]:
    signature = case.signature
    others = [name for name, type_ in earlier if signature.overlap(type_, variable.type)]
    others += sorted(c for c, t in signature.constants.items() if signature.fits(t, variable.type))
    return [~equal(variable.name, other) for other in others]


def _of_no_subtype(case: Vocabulary, variable: Variable) -> list[Formula]:
    witness = case.fresh("?same", variable.name)
    return [
        forall((Variable(witness, subtype),), ~equal(witness, variable.name))
        for subtype in case.signature.children(variable.type)
    ]
