"""Forget the numbers of a domain, for analyses that look at atoms alone."""

from dataclasses import replace

from consam.reference.logic import TRUE, Formula, rewrite
from consam.reference.model import Action, Domain


def assuming_comparisons(formula: Formula) -> Formula:
    """Weaken a formula by taking every numeric comparison to succeed."""
    return rewrite(formula, comparison=lambda _: TRUE)


def without_numbers(domain: Domain) -> Domain:
    """Return a domain that permits all that this one does, and has each effect that may fire."""
    if not domain.signature.numeric:
        return domain
    actions = {}
    for name, action in domain.actions.items():
        effects = tuple(
            replace(effect, antecedent=assuming_comparisons(effect.antecedent))
            for effect in action.effects
        )
        precondition = assuming_comparisons(action.precondition)
        actions[name] = Action(name, action.parameters, precondition, effects)
    return Domain(domain.signature, actions)
