"""Change a learned action at random, in ways that may or may not make it unsafe."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from consam.reference.logic import (
    TRUE,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    Variable,
    conjoin,
    disjoin,
    negate,
)
from consam.reference.model import Action, Effect, Parameters, Signature


def mutated(rng: Random, action: Action, signature: Signature) -> Action:
    """Return the action with one random change to its precondition or to its effects."""
    changes: list[Callable[[Random, Action, Signature], Action]]
    changes = [_with_other_precondition, _with_other_precondition, _with_a_new_effect]
    if action.effects:
        changes.append(_with_an_effect_changed)
    return rng.choice(changes)(rng, action, signature)


def _with_other_precondition(rng: Random, action: Action, signature: Signature) -> Action:
    precondition = _changed(rng, action.precondition, action.parameters, signature)
    return replace(action, precondition=precondition)


def _with_a_new_effect(rng: Random, action: Action, signature: Signature) -> Action:
    """Add an effect, whose variables may be more than k, or be left out of its result."""
    variables = tuple(_variable(rng, f"?new{i}", signature) for i in range(rng.randint(0, 2)))
    terms = action.parameters + variables
    result = _literal(rng, terms, signature)
    if not isinstance(result, Literal):
        return action
    antecedent = rng.choice([TRUE, result, _literal(rng, terms, signature)])
    return replace(action, effects=(*action.effects, Effect(result, antecedent, variables)))


def _with_an_effect_changed(rng: Random, action: Action, signature: Signature) -> Action:
    """Drop an effect, or change its antecedent."""
    effects = list(action.effects)
    effect = effects.pop(rng.randrange(len(effects)))
    if rng.random() < 0.8:
        terms = action.parameters + effect.variables
        antecedent = _changed(rng, effect.antecedent, terms, signature)
        effects.append(replace(effect, antecedent=antecedent))
    return replace(action, effects=tuple(effects))


def _changed(rng: Random, formula: Formula, terms: Parameters, signature: Signature) -> Formula:
    """Go down to a random part of the formula, and replace it."""
    if isinstance(formula, And | Or) and formula.parts and rng.random() < 0.85:
        parts = list(formula.parts)
        index = rng.randrange(len(parts))
        parts[index] = _changed(rng, parts[index], terms, signature)
        return type(formula)(tuple(parts))
    if isinstance(formula, Forall | Exists) and rng.random() < 0.7:
        body = _changed(rng, formula.body, terms + formula.variables, signature)
        return replace(formula, body=body)
    variable = _variable(rng, f"?some{len(terms)}", signature)
    body = _literal(rng, (*terms, variable), signature)
    quantified: Formula = (
        Forall((variable,), body) if rng.random() < 0.5 else Exists((variable,), body)
    )
    other = rng.choice([quantified, _literal(rng, terms, signature)])
    return rng.choice([TRUE, negate(formula), conjoin([formula, other]), disjoin([formula, other])])


def _variable(rng: Random, name: str, signature: Signature) -> Variable:
    return Variable(name, rng.choice(sorted(signature.below("object"))))


def _literal(rng: Random, terms: Parameters, signature: Signature) -> Formula:
    """Draw a well-typed literal over these terms. Return TRUE if its predicate has none."""
    predicate = rng.choice(sorted(signature.predicates))
    typed = {**signature.constants, **dict(terms)}
    args = []
    for parameter in signature.predicates[predicate]:
        fitting = [term for term, type_ in typed.items() if signature.fits(type_, parameter.type)]
        if not fitting:
            return TRUE
        args.append(rng.choice(fitting))
    return Literal(Atom(predicate, tuple(args)), rng.random() < 0.5)
