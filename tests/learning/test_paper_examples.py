"""Examples 1 and 2 of the paper, and the candidate sets beneath them."""

from itertools import product

import pytest

from consam.learning.build import build_safe_action
from consam.learning.candidates import Candidates, CandidateSet, count_candidates
from consam.learning.rules import VersionSpace
from consam.reference.assumption_errors import UnexplainedChangeError
from consam.reference.logic import Atom, Literal, conjuncts
from consam.reference.semantics import World
from tests.support import model

F1, F2, F3 = (Literal(Atom(name)) for name in "pqr")
ALL = frozenset({F1, F2, F3, ~F1, ~F2, ~F3})


def plain(candidates):
    return {frozenset(literal for (literal,) in candidate) for candidate in candidates}


def singles(*literals):
    return {frozenset([literal]) for literal in literals}


def test_example_1():
    space = VersionSpace(ALL, ALL, Candidates(ALL, 1))
    space.observe(frozenset({F1, F2, ~F3}), frozenset({~F1, F2, ~F3}))
    assert ALL - space.pre == {~F1, ~F2, F3}
    for result in (F1, ~F2, F3):
        assert plain(space.pos_ante[result]) == singles(~F1, ~F2, F3)
    assert space.must_be_result == {~F1}
    assert plain(space.pos_ante[~F1]) == {frozenset(), *singles(F1, F2, ~F3)}


def example_2():
    candidates = Candidates(ALL, 1)
    space = VersionSpace(ALL, ALL, candidates)
    space.pre, space.must_be_result = frozenset(), {F1}
    space.pos_fail -= space.pos_fail
    space.pos_ante = dict.fromkeys(ALL, CandidateSet(candidates, 0))
    space.pos_ante[F1] = candidates.all - candidates.all.disjoint_from({F2, F3})
    return space


def test_example_2():
    safe = build_safe_action(example_2())
    assert {result: set(conjuncts(ante)) for result, ante in safe.eff.items()} == {F1: {F2, F3}}
    world = World(model("(and)").signature, {})
    for l1, l2, l3 in product((False, True), repeat=3):
        true = frozenset(f.atom for f, value in ((F1, l1), (F2, l2), (F3, l3)) if value)
        assert world.holds(safe.precondition, true, {}) == (l1 or l2 == l3)


def test_a_result_with_no_antecedent_left_is_an_error():
    space = example_2()
    space.pos_ante[F1] = space.pos_ante[F2]
    with pytest.raises(UnexplainedChangeError, match="no antecedent explains when"):
        build_safe_action(space)


@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 7])
@pytest.mark.parametrize("disjunctive", [False, True])
def test_the_count_is_known_before_allocating(n, disjunctive):
    listed = list(Candidates(ALL, n, disjunctive).all)
    assert len(set(listed)) == len(listed)
    assert len(listed) == count_candidates(6, n, disjunctive)
    assert all(sum(map(len, candidate)) <= n for candidate in listed)
