"""Word what a user can do about a guard: record a step, or learn under a narrower promise.

A guard is a part of a learned precondition that forbids the steps which the data leave open.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from consam.planning.guards import Guard
from consam.reference.logic import Forall
from consam.reference.model import Domain
from consam.system.wording import counted

_ACTIONS_SHOWN = 6
_LONGEST_FORMULA = 120


def what_a_step_must_show(model_text: str) -> str:
    """Return the words that follow "Record a step", given the assumptions atop a learned model.

    A model permits each complete step that it was learned from, so a step that it forbids is a new
    one. But the data may have that step with atoms hidden, or as one that may have failed. Both
    are possible for a model that states no assumptions, such as a compact one.
    """
    # These phrases come from `Settings.assumptions`, and must be kept in step with it.
    stated = re.search(r"(?m)^;.*actions are deterministic.*", model_text)
    needs = []
    if stated is None or "states are partial" in stated[0]:
        needs.append("with every atom observed before and after it")
    if stated is None or not stated[0].rstrip().endswith("failed step is marked"):
        needs.append("marked as a success if it changes nothing")
    return "".join(f", {need}" for need in needs)


def about_guards(domain: Domain, guards: Collection[Guard]) -> list[str]:
    """Name the guards that a planner was given, by action, and the promises that remove them."""
    by_action: dict[str, list[Guard]] = defaultdict(list)
    for guard in sorted(guards, key=lambda guard: guard.path):
        by_action[guard.action].append(guard)
    most_first = sorted(by_action, key=lambda name: (-len(by_action[name]), name))
    sentences = [_about_action(name, by_action[name]) for name in most_first[:_ACTIONS_SHOWN]]
    if others := most_first[_ACTIONS_SHOWN:]:
        sentences.append(f"It was given guards of {counted(len(others), 'further action')} too.")

    removable = [guard for guard in guards if types_not_in_effects(domain, guard)]
    if removable:
        sentences.append(
            "If no real action quantifies over more types than its learned effects do, learn with "
            f"{_least_quantification(domain)}. That removes {len(removable)} of these guards."
        )
    remaining = {guard.action for guard in set(guards) - set(removable)}
    if remaining:
        options = antecedent_options(sorted(remaining))
        sentences.append(
            f"For fewer {'of the other ' if removable else ''}guards, learn with a smaller -n, or "
            f"name the predicates that conditions may use: {options}"
        )
    return sentences


def antecedent_options(actions: Sequence[str]) -> str:
    return " ".join(f"--antecedents {name}=..." for name in actions[:_ACTIONS_SHOWN])


def types_not_in_effects(domain: Domain, guard: Guard) -> list[str]:
    """List the types over which a guard ranges, and no learned effect of its action does."""
    effects = domain.actions[guard.action].effects
    in_effects = {variable.type for effect in effects for variable in effect.variables}
    return sorted(_types(guard) - in_effects)


def _about_action(name: str, guards: list[Guard]) -> str:
    example = str(guards[0].formula)
    if len(example) > _LONGEST_FORMULA:
        example = f"{example[:_LONGEST_FORMULA]}..."
    sentence = f"The planner was given {counted(len(guards), 'guard')} of {name}, such as {example}"
    types = sorted({type_ for guard in guards for type_ in _types(guard)})
    if types:
        quantified = sum(bool(_types(guard)) for guard in guards)
        return f"{sentence}; {quantified} must hold for every {' or '.join(types)}."
    return f"{sentence}."


def _types(guard: Guard) -> set[str]:
    """Return the types over which a guard ranges."""
    own = guard.formula.variables if isinstance(guard.formula, Forall) else ()
    return {variable.type for variable in (*guard.variables, *own)}


def _least_quantification(domain: Domain) -> str:
    """Return the options that let each action quantify just as its learned effects do."""
    effects = [effect for action in domain.actions.values() for effect in action.effects]
    most_variables = max((len(effect.variables) for effect in effects), default=0)
    # An action under --universal has one variable even with -k 0, and one not under it follows -k.
    k = most_variables if most_variables > 1 else 0
    options = [f"-k {k}"]
    for name, action in domain.actions.items():
        types = {variable.type for effect in action.effects for variable in effect.variables}
        if types or k:
            options.append(f"--universal {name}={','.join(sorted(types))}")
    return " ".join(options)
