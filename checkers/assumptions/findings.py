"""Go through one action, and note what it asks of the learner."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from consam.checkers.assumptions.effect_conflicts import EffectConflicts
from consam.learning.shapes import (
    clause_width,
    cnf_size,
    is_real_disjunction,
    is_type_test,
    parts_of,
)
from consam.reference.logic import (
    Exists,
    Forall,
    Formula,
    Literal,
    conjoin,
    conjuncts,
    disjoin,
)
from consam.reference.model import Action, Domain, Effect, Parameters, Signature
from consam.system.deadline import Deadline

DISJUNCTIVE = "disjunctive antecedent"
QUANTIFIED = "quantified antecedent"
NON_CONJUNCTIVE = "non-conjunctive precondition"
EXISTENTIAL = "existential precondition"
CONFLICT = "conflicting effects"
OVERRIDDEN = "overridden delete"
EQUALITY = "equality"
HIERARCHY = "type hierarchy"
ILL_TYPED = "ill-typed result"
UNDECIDED = "undecided"

OUTSIDE = {QUANTIFIED, NON_CONJUNCTIVE, EXISTENTIAL, CONFLICT, ILL_TYPED, UNDECIDED}
"""The kinds of finding that void the guarantee."""


class Finding(NamedTuple):
    """Names one feature of a domain that bears on the learner's promise."""

    kind: str
    action: str | None
    detail: str


class Needs(NamedTuple):
    """Holds the smallest -n, -k and --clauses that cover some part of an action."""

    n: int = 0
    k: int = 0
    clauses: int = 1


def examine(domain: Domain, action: Action, deadline: Deadline) -> Iterator[Finding | Needs]:
    """Yield what breaks the promise in an action, and what each part needs.

    The action needs the largest of each figure that is yielded.
    """
    given = set(conjuncts(action.precondition))
    effects = [
        replace(e, antecedent=conjoin(p for p in conjuncts(e.antecedent) if p not in given))
        for e in action.effects
    ]
    yield from _precondition(action, domain.signature)
    for effect in effects:
        yield from _effect(action, effect, domain.signature)
    yield from _conflicts(domain, action, effects, deadline)


def _precondition(action: Action, signature: Signature) -> Iterator[Finding | Needs]:
    width = clause_width(action.precondition)
    yield Needs(k=width.variables, clauses=width.literals)
    for part, bound in parts_of(action.precondition):
        yield from _terms(action, part, bound, signature)
        if is_real_disjunction(part) and clause_width(part).literals > 1:
            yield Finding(NON_CONJUNCTIVE, action.name, brief(part))
        elif isinstance(part, Exists) and not is_type_test(part):
            yield Finding(EXISTENTIAL, action.name, brief(part))


def _effect(action: Action, effect: Effect, signature: Signature) -> Iterator[Finding | Needs]:
    result, variables = effect.result, effect.variables
    yield Needs(cnf_size(effect.antecedent).literals, len(variables))
    hidden = [v.name for v in variables if v.name not in result.atom.args]
    if hidden:
        yield Finding(QUANTIFIED, action.name, f"{result} leaves out {' '.join(hidden)}")
    if result.positive and is_ill_typed(result, action.parameters + variables, signature):
        yield Finding(ILL_TYPED, action.name, f"{result} may not fit its predicate's types")
    yield from _terms(action, result, variables, signature)
    for part, bound in parts_of(effect.antecedent, variables):
        yield from _terms(action, part, bound, signature)
        if is_real_disjunction(part):
            yield Finding(DISJUNCTIVE, action.name, f"{result} when {brief(part)}")
        elif isinstance(part, Exists | Forall) and not is_type_test(part):
            yield Finding(QUANTIFIED, action.name, f"{result} when {brief(part)}")


def _terms(
    action: Action, part: Formula, bound: Parameters, signature: Signature
) -> Iterator[Finding | Needs]:
    """Yield what the terms of a formula need. Only with k >= 1 is an argument's type told."""
    if not isinstance(part, Literal):
        yield Needs(k=int(is_type_test(part)))
    elif part.atom.predicate == "=":
        yield Finding(EQUALITY, action.name, str(part))
    else:
        yield Needs(k=int(is_ill_typed(part, action.parameters + bound, signature)))


def is_ill_typed(literal: Literal, variables: Parameters, signature: Signature) -> bool:
    """Tell whether some variable of the literal may not fit its predicate's parameter."""
    types = dict(variables)
    predicate, terms = literal.atom
    pairs = zip(terms, signature.predicates[predicate], strict=True)
    return any(
        t in types and not signature.fits(types[t], parameter.type) for t, parameter in pairs
    )


def _conflicts(
    domain: Domain, action: Action, effects: list[Effect], deadline: Deadline
) -> Iterator[Finding | Needs]:
    """Find results that have several causes, and adds that meet deletes."""
    groups: dict[str, list[Effect]] = defaultdict(list)
    for effect in effects:
        groups[effect.result.atom.predicate].append(effect)
    ask = EffectConflicts(domain, action, deadline)
    for predicate, group in groups.items():
        adds = [effect for effect in group if effect.result.positive]
        deletes = [effect for effect in group if not effect.result.positive]
        for alike in (adds, deletes):
            pairs = [
                pair
                for pair in combinations(alike, 2)
                if not ask.gave_up and ask.separate_causes(*pair)
            ]
            causes = list(dict.fromkeys(effect for pair in pairs for effect in pair))
            if causes:
                yield Finding(DISJUNCTIVE, action.name, f"{causes[0].result} has several causes")
                yield Needs(n=cnf_size(disjoin(e.antecedent for e in causes)).literals)
        if adds and deletes and ask.add_meets_delete(adds, deletes):
            if ask.delete_sometimes_wins(adds, deletes):
                yield Finding(CONFLICT, action.name, f"may both add and delete {predicate}")
            else:
                detail = f"adds and deletes {predicate} only where the add always wins"
                yield Finding(OVERRIDDEN, action.name, detail)
    if ask.gave_up:
        yield Finding(UNDECIDED, action.name, "Z3 gave up on whether its effects meet")


def brief(formula: Formula) -> str:
    """Write a formula, cut short if it is long."""
    text = str(formula)
    return text if len(text) <= 90 else f"{text[:86]} ..."
