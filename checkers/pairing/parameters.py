"""Give two paired actions one list of parameters, so that a call means something to both."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from consam.reference.logic import (
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    exists,
    forall,
    free_in_any,
    fresh,
    iff,
    negate,
    substitute,
)
from consam.reference.model import Action, Effect, Parameters


def named_as(other: Action, own: Action, order: Sequence[int | None]) -> Action:
    """Give each parameter of the other action that has a partner the partner's name."""
    taken = list(dict(own.parameters))
    names = {i: name for i, name in zip(order, taken, strict=True) if i is not None}
    for i, (name, _) in enumerate(other.parameters):
        if i not in names:
            names[i] = fresh(name, taken)
            taken.append(names[i])
    return _with_names(other, [names[i] for i in sorted(names)], taken)


def _with_names(action: Action, names: Sequence[str], taken: Collection[str]) -> Action:
    binding = dict(zip(dict(action.parameters), names, strict=True))

    def extended(variables: Parameters) -> dict[str, str]:
        inner = dict(binding)
        for name, _ in variables:
            inner[name] = fresh(name, {*inner.values(), *taken})
        return inner

    def effect(old: Effect) -> Effect:
        inner = extended(old.variables)
        variables = tuple(Variable(inner[name], type_) for name, type_ in old.variables)
        return Effect(old.result.bind(inner), substitute(old.antecedent, inner), variables)

    return Action(
        action.name,
        tuple(Variable(binding[name], type_) for name, type_ in action.parameters),
        substitute(action.precondition, binding),
        tuple(map(effect, action.effects)),
        tuple(update.bind(extended(update.variables)) for update in action.updates),
        substitute(action.well_defined, binding),
    )


def in_order_of(own: Action, other: Action) -> Action:
    """Put the parameters that both actions have first, in the other's order."""
    position = {name: i for i, (name, _) in enumerate(other.parameters)}
    ordered = sorted(own.parameters, key=lambda p: position.get(p.name, len(position)))
    return replace(own, parameters=tuple(ordered))


def counterpart(own: Action, other: Action) -> Action:
    """Restate the other action as an answer to a call of this one. Names pair the parameters.

    It ignores an argument that it has no parameter for. If it needs further ones, it permits the
    call where some choice of them does the same. So it forbids the call where their type is empty.
    """
    types = dict(other.parameters)
    parameters = tuple(Variable(name, types.get(name, type_)) for name, type_ in own.parameters)
    further = tuple(p for p in other.parameters if p.name not in dict(own.parameters))
    if not further:
        return replace(other, name=own.name, parameters=parameters)
    if own.updates or other.updates or other.well_defined != TRUE:
        raise ValueError("numeric actions are paired only if they have the same parameters")
    in_effects = free_in_any(f for e in other.effects for f in (e.result, e.antecedent))
    if in_effects.isdisjoint(dict(further)):
        return Action(own.name, parameters, exists(further, other.precondition), other.effects)
    does_the_same = conjoin([other.precondition, same_outcome(own.effects, other.effects)])
    return Action(own.name, parameters, exists(further, does_the_same), own.effects)


def same_outcome(one: Sequence[Effect], two: Sequence[Effect]) -> Formula:
    """State that two lists of effects lead to the same next state."""
    arities = {e.result.atom.predicate: len(e.result.atom.args) for e in (*one, *two)}
    parts = []
    for predicate, arity in arities.items():
        variables = tuple(Variable(f"?:{i}") for i in range(arity))  # no PDDL name has a colon
        atom = Atom(predicate, tuple(dict(variables)))
        parts.append(forall(variables, iff(_true_after(atom, one), _true_after(atom, two))))
    return conjoin(parts)


def _true_after(atom: Atom, effects: Sequence[Effect]) -> Formula:
    def fires(positive: bool) -> Formula:
        return disjoin(
            exists(e.variables, conjoin([*map(equal, e.result.atom.args, atom.args), e.antecedent]))
            for e in effects
            if (e.result.atom.predicate, e.result.positive) == (atom.predicate, positive)
        )

    return disjoin([fires(True), conjoin([Literal(atom), negate(fires(False))])])
