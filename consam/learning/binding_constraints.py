"""Write the tests that confine what was learned in a pattern and a scope to just those.

A pattern says which arguments of a call are equal or constant. A scope is a set of quantified
variables, with the lifted atoms over them and the arguments. An alias is a variable that equals a
parameter and has a narrower type. Each function only builds a formula, from tests of equality and
of type.
"""

from collections.abc import Sequence

from consam.formats import comments
from consam.formats.comments import Commented
from consam.learning.scopes import Scope, Vocabulary
from consam.reference.logic import (
    Formula,
    Literal,
    Variable,
    conjoin,
    equal,
    forall,
    negate,
)
from consam.reference.model import Effect


def with_aliases(vocabulary: Vocabulary, body: Commented) -> Commented:
    """Say that the arguments have the types of their aliases, and that the body holds of those."""
    tied_body = comments.conjoin([Commented(_ties(vocabulary)), body])
    return comments.exists(tuple(vocabulary.aliases), tied_body)


def for_all_others(vocabulary: Vocabulary, scope: Scope, body: Commented) -> Commented:
    """Say that the body holds for every binding of the scope's variables."""
    exceptions = Commented(negate(_are_others(vocabulary, scope)))
    return comments.forall(scope.variables, comments.disjoin([exceptions, body]))


def confined_effect(
    vocabulary: Vocabulary, scope: Scope, result: Literal, antecedent: Formula, calls: Formula
) -> Effect:
    """Return the effect for every binding of the scope's variables, in calls that pass `calls`."""
    tests = [calls, _ties(vocabulary), _are_others(vocabulary, scope)]
    return Effect(result, conjoin([*tests, antecedent]), (*vocabulary.aliases, *scope.variables))


def pattern_test(vocabulary: Vocabulary, *, may_repeat: bool = False) -> Formula:
    """Return the test that, with the ties of the aliases, only the pattern's calls pass.

    With `may_repeat`, it also holds where arguments of those types repeat, or are constants.
    """
    tests: list[Formula] = []
    earlier: list[Variable] = []
    for parameter, term, own in zip(
        vocabulary.parameters, vocabulary.pattern.terms, vocabulary.pattern.types, strict=True
    ):
        if term != parameter.name:
            tests.append(equal(parameter.name, term))
        elif not may_repeat:
            typed = Variable(term, own or parameter.type)
            tests += _differs(vocabulary, typed, earlier)
            earlier.append(typed)
        if own and term.startswith("?"):
            tests += _of_no_subtype(vocabulary, Variable(parameter.name, own))
    return conjoin(tests)


def _ties(vocabulary: Vocabulary) -> Formula:
    """Say that each alias equals its parameter."""
    return conjoin(equal(alias.name, parameter) for alias, parameter in vocabulary.aliases.items())


def _are_others(vocabulary: Vocabulary, scope: Scope) -> Formula:
    """Say that each variable has exactly its type, and is no other term of that type."""
    earlier = dict(vocabulary.types)
    tests: list[Formula] = []
    for variable in scope.variables:
        tests += [
            ~equal(variable.name, term) for term, own in earlier.items() if own == variable.type
        ]
        tests += _of_no_subtype(vocabulary, variable)
        earlier[variable.name] = variable.type
    return conjoin(tests)


def _differs(
    vocabulary: Vocabulary, variable: Variable, earlier: Sequence[Variable]
) -> list[Formula]:
    """Say that a variable is none of the earlier ones, and no constant, whose type allows that."""
    signature = vocabulary.signature
    others = [name for name, type_ in earlier if signature.overlap(type_, variable.type)]
    others += sorted(c for c, t in signature.constants.items() if signature.fits(t, variable.type))
    return [~equal(variable.name, other) for other in others]


def _of_no_subtype(vocabulary: Vocabulary, variable: Variable) -> list[Formula]:
    """Say that a variable's object is declared at none of the subtypes of its type."""
    member = vocabulary.fresh("?same", variable.name)
    return [
        forall((Variable(member, subtype),), ~equal(member, variable.name))
        for subtype in vocabulary.signature.children(variable.type)
    ]
