"""Learners from partial states: a right one that shares no code with consam, and some wrong ones.

They take STRIPS domains in which each predicate and each action has one parameter, and trajectories
with one object. So each predicate can be learned apart from the others.
"""

from itertools import product
from pathlib import Path

from consam.examples.strips_reader import parse, read_domain

TRUTHS = (None, True, False)
"""A precondition needs nothing of an atom, or one value. An effect leaves it, or gives it one."""


def right(domain, trajectories, partial):
    """Try every domain, and permit just the states in which all that fit the data agree."""
    return _learn(domain, _read(trajectories))


def wrong(distort):
    """Return a learner that first changes the list of values that each atom is seen to have."""

    def learn(domain, trajectories, partial):
        return _learn(domain, _read(trajectories), distort)

    return learn


def unknown_is_false(calls, values):
    return [(calls, [value is True for value in values])]


def unknown_is_true(calls, values):
    return [(calls, [value is not False for value in values])]


def unknown_is_unchanged(calls, values):
    filled = values[:1]
    for value in values[1:]:
        filled.append(filled[-1] if value is None else value)
    return [(calls, filled)]


def only_whole_steps(calls, values):
    return [step for step in each_step_alone(calls, values) if None not in step[1]]


def each_step_alone(calls, values):
    return [([call], values[i : i + 2]) for i, call in enumerate(calls)]


def _read(paths):
    """Return the names of the actions in each run, and what each state shows of each predicate."""
    runs = []
    for entries in map(parse, paths):
        calls = [call[0] for _, call in entries[1::2]]
        states = [
            dict((part[1][0], False) if part[0] == "not" else (part[0], True) for part in listed)
            for _, *listed in entries[::2]
        ]
        runs.append((calls, states))
    return runs


def _explains(rules, calls, seen, value):
    """Say whether the rules, from this first value of an atom, give all that was seen of it."""
    if seen[0] not in (None, value):
        return False
    if not calls:
        return True
    needs, gives = rules[calls[0]]
    after = value if gives is None else gives
    return needs in (None, value) and _explains(rules, calls[1:], seen[1:], after)


def _learn(domain, runs, distort=lambda calls, values: [(calls, values)]):
    predicates, _ = read_domain(domain)
    actions = sorted({call for calls, _ in runs for call in calls})
    preconditions = dict.fromkeys(actions, "")
    effects = dict.fromkeys(actions, "")
    for predicate in predicates:
        literal = {True: f"({predicate} ?x)", False: f"(not ({predicate} ?x))"}
        histories = [
            history
            for calls, states in runs
            for history in distort(calls, [state.get(predicate) for state in states])
        ]
        choices = product(product(TRUTHS, TRUTHS), repeat=len(actions))
        every = (dict(zip(actions, choice, strict=True)) for choice in choices)
        possible = [
            rules
            for rules in every
            if all(_explains(rules, *h, True) or _explains(rules, *h, False) for h in histories)
        ]
        if not possible:
            return None
        for action, value in product(actions, (True, False)):
            own = [rules[action] for rules in possible]
            permitted = all(needs in (None, value) for needs, _ in own)
            afterwards = {value if gives is None else gives for _, gives in own}
            if not permitted or len(afterwards) > 1:
                preconditions[action] += literal[not value]
            elif afterwards != {value}:
                effects[action] += literal[not value]
    declarations = Path(domain).read_text().partition("(:action")[0]
    bodies = (
        f"(:action {action} :parameters (?x - thing) "
        f":precondition (and {preconditions[action]}) :effect (and {effects[action]}))"
        for action in actions
    )
    return f"{declarations}{' '.join(bodies)})"
