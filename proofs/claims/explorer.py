"""`explore` decides for itself, one row at a time, what the steps so far settle. This holds that
decision against Algorithm 2, and what it concludes from a failure against every precondition.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from consam.exploration import doubts
from consam.learning.projection import Evidence
from consam.learning.scopes import Pattern
from consam.learning.settings import Settings
from consam.proofs.support.claim import Claim
from consam.proofs.support.edited import edited
from consam.proofs.support.grounded import ACTION
from consam.proofs.support.tables import reference_learner, setting
from consam.proofs.support.tiny_models import (
    Observations,
    agreement,
    conjunctions,
    learned,
    on_two_fluents,
    sweep,
)
from consam.reference.model import Call
from consam.reference.trajectories import Failure, Step, Trajectory

CONTROLS = {
    "a result is settled while an antecedent is false": {
        "space.must_cause(state)": "space.may_cause(state) & space.must_be_result"
    },
    "a failure forbids where any one cause recurs": {"not blame & true for": "blame & false for"},
}


def agrees(module: Any, data_set: Observations) -> Iterator[bool]:
    """After the steps; and then after each failure that some precondition would explain."""
    (n, data), fluents = data_set, len(data_set.data.after)
    world, states = setting(fluents)
    steps = tuple(Step(states[s], Call(ACTION), states[t]) for s, t in data.pairs())
    known = module.Doubts(Evidence(world.signature, Settings(n, 0)))
    known.add(Trajectory({}, states[0], steps))
    pattern = known.of(Pattern(ACTION, (), ()))
    (scope,) = pattern.vocabulary.scopes.values()
    rows = [pattern.row(scope, bytes(atom in state for atom in scope.atoms)) for state in states]

    def outcome(s: int) -> int | None:
        if pattern.judge(rows[s]) is not module.Settled.PERMITTED:
            return None
        return states.index(states[s] ^ {scope.atoms[i] for i in pattern.changes[min(rows[s])]})

    model = learned(reference_learner, data_set)
    expected = dict(model.pairs()) if model else {}
    yield all(outcome(s) == expected.get(s) for s in range(len(states)))
    possible = [pre for pre in conjunctions(fluents, fluents) if not data.permitted & ~pre]
    for failed in reversed(range(len(states))):
        if explaining := [pre for pre in possible if not pre >> failed & 1]:
            possible = explaining
            known.add(Trajectory({}, states[0], (), (Failure(states[failed], Call(ACTION)),)))
            pattern.verdicts.clear()
            for s, row in enumerate(rows):
                is_forbidden = pattern.judge(row) is module.Settled.FORBIDDEN
                yield is_forbidden == all(not pre >> s & 1 for pre in possible)


def is_right(module: Any, data_sets: Sequence[Observations]) -> bool:
    return all(all(agrees(module, e)) for e in data_sets if agreement(e, strict=True))


def check(thorough: bool) -> list[Claim]:
    data_sets, extent = sweep(False) if thorough else (on_two_fluents(), "on 2 fluents")
    return [
        Claim(
            "explorer",
            "`explore` takes a step for settled just where Algorithm 2 permits it, with the same "
            "outcome; and for forbidden just where every possible precondition is false.",
            "exhaustive",
            f"{extent}, with one order of the failures",
            "doubts.py and preconditions.py of consam/exploration, and Algorithms 1 and 2",
            is_right(doubts, data_sets),
            {
                name: not is_right(
                    edited(edits, "exploration", "preconditions", "doubts"), data_sets
                )
                for name, edits in CONTROLS.items()
            },
            {"data sets": len(data_sets)},
        )
    ]
