"""A trajectory has no gap, and keeps what is known about it when steps are left out."""

import pytest

from consam.reference.model import Call
from consam.reference.trajectories import Failure, PartialState, Step, Trajectory
from tests.support import state

P, Q, R = map(state, "pqr")
A, B = Call("a"), Call("b")


def test_a_step_must_start_where_the_last_one_ended():
    with pytest.raises(ValueError, match=r"gap before the step \(b\)"):
        Trajectory({}, P, (Step(P, A, Q), Step(R, B, P)))


@pytest.mark.parametrize("position", [0, 2, -1])
def test_a_failure_must_be_in_the_state_at_its_position(position):
    with pytest.raises(ValueError, match=r"gap before the failure \(b\)"):
        Trajectory({}, P, (Step(P, A, Q),), (Failure(Q, B, position=position),))


def test_pieces_are_cut_at_a_step_that_is_left_out_and_keep_what_is_known():
    in_doubt = Step(R, A, R, in_doubt=True)
    steps = (Step(P, A, Q), Step(Q, B, R), in_doubt)
    run = Trajectory({}, P, steps, (Failure(R, A, position=3),), objects_complete=False)
    assert list(run.pieces(lambda event: event.call == A)) == [
        Trajectory({}, P, steps[:1], objects_complete=False),
        Trajectory({}, R, (in_doubt,), (Failure(R, A, position=1),), objects_complete=False),
    ]


def test_equal_partial_states_are_not_joined_across_a_step_that_is_left_out():
    unknown = PartialState()
    steps = tuple(Step(unknown, call, unknown) for call in (A, B, A))
    pieces = Trajectory({}, unknown, steps).pieces(lambda event: event.call == A)
    assert [len(piece.steps) for piece in pieces] == [1, 1]
