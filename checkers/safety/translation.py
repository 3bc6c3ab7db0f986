"""Put formulas and actions into other words, for code that proposes edits or reads a problem."""

from dataclasses import replace

from consam.checkers.pairing.renaming import Partner, Renaming, reordered
from consam.reference.logic import Formula, rewrite
from consam.reference.model import Action, Effect


def translated_formula(formula: Formula, renaming: Renaming) -> Formula:
    return rewrite(formula, renaming.literal, renaming.variable, renaming.comparison)


def translated_effect(effect: Effect, renaming: Renaming) -> Effect:
    antecedent = translated_formula(effect.antecedent, renaming)
    return Effect(renaming.literal(effect.result), antecedent, renaming.variables(effect.variables))


def translated_action(action: Action, renaming: Renaming) -> Action:
    """Translate an action, keeping its name and the order of its parameters."""
    effects = tuple(translated_effect(effect, renaming) for effect in action.effects)
    updates = tuple(
        replace(
            update.bind(renaming.constants),
            antecedent=translated_formula(update.antecedent, renaming),
            variables=renaming.variables(update.variables),
        )
        for update in action.updates
    )
    return Action(
        action.name,
        renaming.variables(action.parameters),
        translated_formula(action.precondition, renaming),
        effects,
        updates,
        translated_formula(action.well_defined, renaming),
    )


def inverse(renaming: Renaming) -> Renaming:
    """Turn a renaming around. Of the actions, only the names are kept."""
    predicates = {
        partner.name: Partner(name, reordered(range(len(partner.order)), partner))
        for name, partner in renaming.predicates.items()
    }
    return Renaming(
        {theirs: ours for ours, theirs in renaming.types.items()},
        {theirs: ours for ours, theirs in renaming.constants.items()},
        predicates,
        {partner.name: Partner(name, ()) for name, partner in renaming.actions.items()},
    )
