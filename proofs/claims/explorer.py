"""The explorer classifies each call as Algorithm 2 does, and forbids just those that must fail.

`explore` decides for itself, one state at a time, which outcomes the steps so far determine. This
claim compares that decision with Algorithm 2, and compares what the explorer concludes from a
failure with an enumeration of every precondition.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from consam.exploration.knowledge import ActionKnowledge, Determined
from consam.exploration.preconditions import Conditions, Preconditions
from consam.learning import projection
from consam.learning.rules import VersionSpace
from consam.learning.scopes import Pattern
from consam.learning.settings import Settings
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.grounded import ACTION
from consam.proofs.support.planting import Fault, is_rejected
from consam.proofs.support.small_data_sets import (
    DataSet,
    agreement,
    conjunctions,
    learned,
    on_two_fluents,
    sweep,
)
from consam.proofs.support.truth_tables import reference_learner, setting
from consam.reference.logic import Literal, Literals
from consam.reference.model import Call
from consam.reference.trajectories import Failure, Step, Trajectory


def _results_that_may_fire(_: object, space: VersionSpace, state: Literals) -> set[Literal]:
    return space.may_cause(state) & space.must_be_result


def _any_cause_recurs(_: object, preconditions: Preconditions, false: Conditions) -> bool:
    return any(causes & false for causes in preconditions.failure_clauses)


CONTROLS = {
    "a result is settled while an antecedent is false": Fault(
        VersionSpace.must_cause, _results_that_may_fire
    ),
    "a failure forbids where any one cause recurs": Fault(Preconditions.forbids, _any_cause_recurs),
}


def agrees(data_set: DataSet) -> Iterator[bool]:
    """Compare the explorer with the truth after the steps, and after each explainable failure."""
    n, data = data_set
    fluents = len(data.after)
    world, states = setting(fluents)
    steps = tuple(Step(states[s], Call(ACTION), states[t]) for s, t in data.pairs())
    known = ActionKnowledge(projection.Observations(world.signature, Settings(n, 0)))
    for step in steps:
        known.add(Trajectory.of_step({}, step))
    pattern = known.of(Pattern(ACTION, (), ()))
    (scope,) = pattern.vocabulary.scopes.values()
    rows = [pattern.row(scope, bytes(atom in state for atom in scope.atoms)) for state in states]

    def outcome(s: int) -> int | None:
        if pattern.classify(rows[s]) is not Determined.PERMITTED:
            return None
        (row,) = rows[s]
        changed = {scope.atoms[i] for i in pattern.changes[row]}
        return states.index(states[s] ^ changed)

    model = learned(reference_learner, data_set)
    expected = dict(model.pairs()) if model else {}
    yield all(outcome(s) == expected.get(s) for s in range(len(states)))
    possible = [pre for pre in conjunctions(fluents, fluents) if not data.permitted & ~pre]
    for failed in reversed(range(len(states))):
        explaining = [pre for pre in possible if not pre >> failed & 1]
        if explaining:
            possible = explaining
            known.add(Trajectory({}, states[failed], (), (Failure(states[failed], Call(ACTION)),)))
            pattern.statuses.clear()
            for s, row in enumerate(rows):
                is_forbidden = pattern.classify(row) is Determined.FORBIDDEN
                yield is_forbidden == all(not pre >> s & 1 for pre in possible)


def is_right(data_sets: Sequence[DataSet]) -> bool:
    return all(all(agrees(e)) for e in data_sets if agreement(e, strict=True))


def check(thorough: bool) -> list[Claim]:
    data_sets, extent = sweep(False) if thorough else (on_two_fluents(), "on 2 fluents")
    return [
        Claim(
            name="explorer",
            statement=(
                "`explore` takes a step for settled just where Algorithm 2 permits it, with the "
                "same outcome; and for forbidden just where every possible precondition is false."
            ),
            kind="exhaustive",
            extent=f"{extent}, with one order of the failures",
            code="what `explore` knows of an action, and Algorithms 1 and 2",
            confirmed=is_right(data_sets),
            controls=tried(
                {
                    name: is_rejected(partial(is_right, data_sets), fault)
                    for name, fault in CONTROLS.items()
                }
            ),
            details={"data sets": len(data_sets)},
        )
    ]
