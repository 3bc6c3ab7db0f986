"""Join what was learned in each pattern and scope into one PDDL action, with the reasons.

A pattern says which arguments of a call are equal or constant. A scope is a set of quantified
variables, with the lifted atoms over them and the arguments. The precondition has one disjunct for
each pattern that was observed, and the reasons become comments in the written model. A guard is a
clause that forbids the states in which it is unknown whether a result comes about.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from consam.formats import comments
from consam.formats.comments import Commented, Comments
from consam.learning.binding_constraints import (
    confined_effect,
    for_all_others,
    pattern_test,
    with_aliases,
)
from consam.learning.build import SafeAction, build_safe_action, is_contradictory
from consam.learning.rules import VersionSpace
from consam.learning.scopes import Scope, Vocabulary
from consam.learning.simplify import clauses_of, simplify, simplify_effects
from consam.reference.logic import TRUE, Clause, Formula, Literal, Or, conjoin
from consam.reference.model import Action, Effect, Signature

_ALWAYS = "Held before every observed step (Rule 1)."
_CALLS = "Arguments repeat, and have subtypes, only as they did in the observed steps."
_REPEATS = "If these arguments are one object, an add that is not ruled out may undo a delete."


class Part(NamedTuple):
    """Holds what was learned for some calls of an action: a grounded action for each scope."""

    vocabulary: Vocabulary
    calls: Formula
    """The tests of equality and type that those calls pass."""
    scopes: Mapping[Scope, SafeAction]

    @staticmethod
    def of(vocabulary: Vocabulary, spaces: Mapping[Scope, VersionSpace]) -> "Part":
        """Return the part for the calls of one pattern."""
        scopes = {scope: build_safe_action(space) for scope, space in spaces.items()}
        return Part(vocabulary, pattern_test(vocabulary), scopes)


def lift(name: str, signature: Signature, parts: Sequence[Part]) -> Action:
    """Return the action that permits just the calls that belong to some part."""
    action, _ = lift_with_comments(name, signature, parts)
    return comments.flattened(action)


def lift_with_comments(
    name: str, signature: Signature, parts: Sequence[Part]
) -> tuple[Action, Comments]:
    """Return the action as it is written out, and the reasons for the parts of its precondition."""
    options: list[Commented] = []
    effects: list[Effect] = []
    for vocabulary, calls, scopes in parts:
        tests = comments.explained(_CALLS, calls)
        required = comments.conjoin(_requirements(vocabulary, scopes))
        options.append(comments.conjoin([tests, with_aliases(vocabulary, required)]))
        effect_tests = calls if len(parts) > 1 else TRUE
        for scope, safe in scopes.items():
            effects += [
                confined_effect(vocabulary, scope, result, antecedent, effect_tests)
                for result, antecedent in simplify_effects(safe.eff).items()
            ]
    precondition = comments.disjoin(options)
    action = Action(name, signature.actions[name], precondition.formula, tuple(effects))
    return action, precondition.comments


def _requirements(
    vocabulary: Vocabulary, scopes: Mapping[Scope, SafeAction]
) -> Iterator[Commented]:
    """Yield what each scope requires, without the clauses that others imply."""
    unquantified: dict[Clause, str] = {}
    for scope, safe in scopes.items():
        clauses = _simplified(safe, unquantified)
        required = for_all_others(vocabulary, scope, comments.conjoin(_grouped(clauses)))
        if not scope.variables:
            unquantified = clauses
        elif frozenset() in clauses:
            required = comments.preceded_by(_never_met(scope), required)
        yield required
        if frozenset() in unquantified:
            return


def _simplified(safe: SafeAction, given: dict[Clause, str]) -> dict[Clause, str]:
    """Return the clauses that a scope needs beyond the given ones, each with its reason."""
    given_literals = (clause for clause in given if len(clause) == 1)
    if is_contradictory(safe.required_literals.union(*given_literals)):
        return {frozenset(): _ALWAYS}  # No guard can matter, so none is written out.
    reasons = _reasons(safe)
    origins = simplify(reasons, given)
    reasons = given | reasons
    return {clause: reasons[origin] for clause, origin in origins.items()}


def _reasons(safe: SafeAction) -> dict[Clause, str]:
    """Return each clause of the precondition, with the first reason for it."""
    reasons = dict.fromkeys(clauses_of(safe.repeats), _REPEATS)
    seen_first = sorted(safe.guards, key=lambda result: result not in safe.eff)
    for result in reversed(seen_first):
        doubt = _doubt(result, seen=result in safe.eff)
        reasons.update(dict.fromkeys(safe.guards[result].clauses(), doubt))
    reasons.update(dict.fromkeys(clauses_of(conjoin([*safe.pre, safe.clauses])), _ALWAYS))
    return reasons


def _grouped(reasons: Mapping[Clause, str]) -> Iterator[Commented]:
    """Yield the clauses that share each reason, under that reason as a comment."""
    groups: dict[str, list[Formula]] = defaultdict(list)
    for clause, why in reasons.items():
        literals = tuple(sorted(clause))
        groups[why].append(literals[0] if len(literals) == 1 else Or(literals))
    for why in sorted(groups, key=lambda why: (why != _ALWAYS, why)):
        yield comments.explained(why, conjoin(groups[why]))


def _doubt(result: Literal, seen: bool) -> str:
    """Return the comment that explains the guard of a result."""
    change = f"{'adds' if result.positive else 'deletes'} {result.atom}"
    if seen:
        return f"Guard: it is ambiguous under which condition the action {change}."
    return f"Guard: it was never seen, and is not ruled out, that the action {change}."


def _never_met(scope: Scope) -> str:
    """Return the comment for a scope whose variables no observed step had objects for."""
    kinds = (
        "an object with no type" if type_ == "object" else f"a further {type_}"
        for _, type_ in scope.variables
    )
    return f"The data do not show what the action does if there is {' and '.join(kinds)}."
