"""Guess invariants from preconditions: most of what a learner requires, every state obeys."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

from consam.checkers.invariants.clauses import (
    Branch,
    QuantifiedClause,
    branches,
    some_branch_applies,
)
from consam.checkers.invariants.samples import Samples
from consam.reference.logic import (
    Atom,
    Formula,
    Literal,
    Variable,
    disjoin,
    forall,
    free_in_any,
    free_variables,
    fresh,
    negate,
    substitute,
)
from consam.reference.model import Action, Domain, Parameters
from consam.system.deadline import Deadline

_MOST_PREMISES = 2
_MOST_SETS_OF_PREMISES = 3
"""How many different premises to keep for one clause. Z3 may be able to prove only one of them."""


def from_preconditions(domain: Domain, samples: Samples, deadline: Deadline) -> list[Formula]:
    """Guess that each clause holds in every state: alone, or given a few literals of its action."""
    found: dict[Formula, None] = {}
    for action in domain.actions.values():
        patterns = branches(action)
        tests = some_branch_applies(action, patterns)
        for pattern in patterns:
            units = [clause.literal for clause in pattern.clauses if clause.literal]
            for clause in (*pattern.clauses, *tests):
                if deadline.passed:
                    return list(found)
                found |= dict.fromkeys(_with_premises(action, pattern, units, clause, samples))
    return list(found)


def _with_premises(
    action: Action,
    pattern: Branch,
    units: list[Literal],
    clause: QuantifiedClause,
    samples: Samples,
) -> list[Formula]:
    """Find the fewest literals of the action that imply the clause in all the samples."""
    literals = [literal for literal in units if (literal,) != clause.parts]
    own = free_variables(clause.formula)
    positive = [literal for literal in literals if literal.positive]
    tiers: list[Sequence[Sequence[Literal]]] = [
        *(list(combinations(positive, size)) for size in range(_MOST_PREMISES + 1)),
        [
            (literal,)
            for literal in literals
            if not literal.positive and free_variables(literal) <= own
        ],
    ]
    for tier in tiers:
        found: list[Formula] = []
        for premises in (premises for premises in tier if _connected(own, premises)):
            found += islice(filter(samples.meet, _variants(action, pattern, clause, premises)), 1)
            if len(found) == _MOST_SETS_OF_PREMISES:
                break
        if found:
            return found
    return []


def _connected(own: set[str], premises: Sequence[Literal]) -> bool:
    """Tell whether each premise bears on the clause, directly or through another premise."""
    reached, rest = set(own), [free_variables(premise) for premise in premises]
    for variables in rest:
        if variables & own:
            reached |= variables
    if not own and len(rest) == 1:
        return True
    return all(not variables or variables & reached for variables in rest)


def _variants(
    action: Action, pattern: Branch, clause: QuantifiedClause, premises: Sequence[Literal]
) -> Iterator[Formula]:
    """Yield ways to state the clause for all objects, the most general first."""
    used = free_in_any([clause.formula, *premises])
    variables = (*(p for p in action.parameters if p.name in used), *clause.variables)
    parts = [*map(negate, premises), *clause.parts]
    # A learner says "every other object", which seldom matters to a fact about all of them.
    plain = [part for part in parts if not _is_equality(part)]
    if plain and plain != parts:
        named = free_in_any(plain)
        yield _closed(tuple(v for v in variables if v.name in named), plain)
    fewer = _without_idle(parts)
    if fewer and fewer not in (plain, parts):
        named = free_in_any(fewer)
        yield _closed(tuple(v for v in variables if v.name in named), fewer)
    yield _closed(variables, parts)
    tests = [negate(test) for test in pattern.tests if free_variables(test) <= used]
    if tests and set(pattern.tests).isdisjoint(clause.parts):
        yield _closed(variables, [*parts, *tests])


def _is_equality(part: Formula) -> bool:
    return isinstance(part, Literal) and part.positive and part.atom.predicate == "="


def _without_idle(parts: Sequence[Formula]) -> list[Formula]:
    """Drop the equalities with a variable that no other part has."""
    named = free_in_any(part for part in parts if not _is_equality(part))
    return [part for part in parts if free_variables(part) <= named]


def _closed(variables: Parameters, parts: Sequence[Formula]) -> Formula:
    """Quantify a clause, and word it so that names and order mostly make no difference."""
    types = dict(variables)

    def shape(part: Formula) -> tuple[object, ...]:
        if not isinstance(part, Literal):
            return (2,)
        (predicate, terms), positive = part
        return (
            int(predicate == "="),
            positive,
            predicate,
            [(types.get(t, t), terms.index(t)) for t in terms],
        )

    ordered = sorted(dict.fromkeys(parts), key=shape)
    terms = [term for part in ordered if isinstance(part, Literal) for term in part.atom.args]
    names: dict[str, str] = {}
    for name in dict.fromkeys([*(term for term in terms if term in types), *types]):
        names[name] = fresh(f"?{types[name].strip('(')[0]}", names.values())
    renamed = [_oriented(substitute(part, names)) for part in ordered]
    return forall(tuple(Variable(new, types[old]) for old, new in names.items()), disjoin(renamed))


def _oriented(part: Formula) -> Formula:
    if isinstance(part, Literal) and part.atom.predicate == "=":
        return Literal(Atom("=", tuple(sorted(part.atom.args))), part.positive)
    return part
