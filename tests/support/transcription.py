"""Algorithms 3 and 4 a second time, as a reader might type them in. It shares only the readers."""

from itertools import combinations, product
from pathlib import Path

from consam.formats.pddl_reader import read_signature
from consam.formats.training_data import TrainingData
from consam.formats.trajectories.validation import Validation


def learn(domain, trajectories, n, k, universal=None):
    signature = read_signature(domain)
    runs = list(
        TrainingData(trajectories, None, Validation()).corpus(signature, False, exact_types=True)
    )
    text, actions = Path(domain).read_text(), []
    for name, parameters in signature.actions.items():
        steps = [(r.objects, s) for r in runs for s in r.steps if s.call.action == name]
        free = sorted({*(signature.types or ["object"])} - {p.type for p in parameters})
        types = (universal or {}).get(name, free) if k else []
        if steps:
            actions.append(_action(signature, name, steps, n, {f"?u-{t}": t for t in types}))
    return text[: text.index("(:action")] + "\n".join(actions) + ")"


def _action(signature, name, steps, n, uqvs):
    parameters = dict(signature.actions[name])
    terms = {**parameters, **uqvs}
    literals = [
        (sign, predicate, args)
        for predicate, places in signature.predicates.items()
        for args in product(*([t for t in terms if terms[t] == p.type] for p in places))
        for sign in (True, False)
        if len(uqvs.keys() & args) <= 1
    ]
    over = {literal: next((t for t in literal[2] if t in uqvs), None) for literal in literals}
    pre, must, ante = set(literals), set(), {}
    for result in literals:
        usable = [other for other in literals if over[other] in (None, over[result])]
        ante[result] = {c for size in range(n + 1) for c in combinations(usable, size)}
    for (objects, step), result in product(steps, literals):
        fitting = [None]  # A result with no variable is looked at once.
        if over[result]:
            fitting = [o for o in objects if objects[o] == uqvs[over[result]]]
        for o in fitting:
            binding = {**dict(zip(parameters, step.call.args, strict=True)), over[result]: o}
            before, after = _true(step.before, binding), _true(step.after, binding)
            if not before(result):
                pre.discard(result)
            if not after(result):
                ante[result] = {c for c in ante[result] if not all(map(before, c))}
            elif not before(result):
                must.add(result)
                ante[result] = {c for c in ante[result] if all(map(before, c))}
    if not all(ante[result] for result in must):
        raise ValueError("no antecedent is left")
    conditions, effects = [], []
    for result in literals:
        bound = f"(forall ({over[result]} - {uqvs[over[result]]}) {{}})" if over[result] else "{}"
        left = sorted(c for c in ante[result] if pre.isdisjoint(c))
        none = _join("and", (f"(not {_join('and', map(_text, c))})" for c in left))
        every = _join("and", (_text(literal) for c in left for literal in c))
        if result in pre:
            conditions.append(bound.format(_text(result)))
        elif result in must:
            effects.append(bound.format(f"(when {every} {_text(result)})"))
            if len(left) > 1:
                conditions.append(bound.format(_join("or", [_text(result), none, every])))
        elif ante[result]:
            conditions.append(bound.format(_join("or", [_text(result), none])))
    typed = " ".join(f"{p} - {t}" for p, t in parameters.items())
    return (
        f"(:action {name} :parameters ({typed}) :precondition {_join('and', conditions)}"
        f" :effect {_join('and', effects)})"
    )


def _true(state, binding):
    return lambda lit: ((lit[1], tuple(map(binding.get, lit[2]))) in state) == lit[0]


def _text(literal):
    atom = _join(literal[1], literal[2])
    return atom if literal[0] else f"(not {atom})"


def _join(head, parts):
    return f"({' '.join([head, *parts])})"
