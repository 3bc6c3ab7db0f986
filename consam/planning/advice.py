"""Word what a user can do about a guard: record a step, or learn under a narrower promise."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from consam.planning.guards import Guard
from consam.reference.logic import Forall
from consam.reference.model import Domain
from consam.system.wording import counted

_ACTIONS_SHOWN = 6
_LONGEST_FORMULA = 120


def what_a_step_must_show(model_text: str) -> str:
    """Return the words that follow "Record a step", given the assumptions atop a learned model.

    A model permits each complete step that it was learned from, so a step that it forbids is a new
    one. But the data may have that step with atoms hidden, or as one that may have failed.
    """
    comments = " ".join(re.findall(r"(?m)^;.*", model_text))
    needs = []
    if "states are partial" in comments:
        needs.append("with every atom observed before and after it")
    if "may have failed" in comments:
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

    removable = [g for g in guards if _types(g) - _types_in_effects(domain, g.action)]
    if removable:
        sentences.append(
            "If no real action quantifies over more types than its learned effects do, learn with "
            f"{_least_quantification(domain)}. That removes {len(removable)} of these guards."
        )
    remaining = {guard.action for guard in set(guards) - set(removable)}
    if remaining:
        options = " ".join(f"--antecedents {name}=..." for name in sorted(remaining)[:_ACTIONS_SHOWN])
        sentences.append(
            f"For fewer {'of the other ' if removable else ''}guards, learn with a smaller -n, or "
            f"name the predicates that conditions may use: {options}"
        )
    return sentences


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


def _types_in_effects(domain: Domain, name: str) -> set[str]:
    effects = domain.actions[name].effects
    return {variable.type for effect in effects for variable in effect.variables}


def _least_quantification(domain: Domain) -> str:
    """Return the options that let each action quantify just as its learned effects do."""
    options = ["-k 0"]
    for name, action in domain.actions.items():
        if types := _variable_types(effect.variables for effect in action.effects):
            options.append(f"--universal {name}={','.join(types)}")
    return " ".join(options)


def _variable_types(quantifiers: Iterable[Parameters]) -> list[str]:
    """List each type as often as any one of the quantifiers has it."""
    most: Counter[str] = Counter()
    for variables in quantifiers:
        most |= Counter(variable.type for variable in variables)
    return sorted(most.elements())
