"""Faults planted in the shipped code outside the kernel. None may give a wrong good verdict."""

from dataclasses import replace

import pytest

import consam
from consam.checkers.compaction import compact, oracle
from consam.checkers.comparison import files, mapping_choice
from consam.checkers.comparison.repair import minimal_edit
from consam.checkers.invariants import discovery, houdini, samples
from consam.checkers.pairing.renaming import Partner, Renaming
from consam.checkers.reachability import bad_plans, search
from consam.checkers.safety import fewest_conditions, possible_premises, prover
from consam.checkers.safety.bounded_query import Candidate
from consam.checkers.smt.solver import Answer
from consam.reference.errors import DisagreementError
from consam.reference.logic import FALSE, TRUE
from consam.system.deadline import Deadline
from tests.kernel.test_premises_from_text import DIFFERENT, EMPTY_BOTH, problem, tubs
from tests.support import action, pddl


def always(value):
    return lambda *args, **keywords: value


def report_or_none(command, *args, **options):
    """A self-check that fails is exit status 70, which assures nothing."""
    try:
        return command(*args, timeout=10, **options)
    except DisagreementError:
        return None


@pytest.mark.parametrize(
    "fault",
    [
        (prover, "try_to_prove", always(Answer.UNSAT)),
        (prover, "is_missing", always(True)),
        (prover, "in_turns", always([])),
        (prover, "smallest_counterexample", always(prover.SearchResult(None, 64))),
    ],
)
def test_in_driving_the_proof(patch, fault):
    patch(*fault)
    assert not report_or_none(consam.verify, action("(p)"), action("(p)", "(q)"))


ALL_SEEN = "(forall (?x) (seen ?x))"
WITH_MOON = action("(p)", ALL_SEEN, "", "(:constants moon) (:predicates (p) (seen ?x))")
WITHOUT_MOON = action("(p)", ALL_SEEN, "", "(:predicates (p) (seen ?x))")


def waive_all(proof, claim, deadline):
    return possible_premises.begin_proof(claim, deadline, earlier=proof)


@pytest.mark.parametrize(
    "fault",
    [
        (fewest_conditions, "proves_all", always(True)),
        (fewest_conditions, "_proved_again", waive_all),
        (fewest_conditions, "_proved_again", lambda proof, *_: proof),
    ],
)
def test_in_waiving_a_condition(patch, fault):
    patch(*fault)
    report = report_or_none(consam.verify, WITHOUT_MOON, WITH_MOON)
    assert not report or "every problem declares moon" in report.conditions[0]


@pytest.mark.parametrize(
    "fault",
    [
        (fewest_conditions, "try_to_prove", always(Answer.UNSAT)),
        (fewest_conditions, "leniencies", always([])),
    ],
)
def test_in_waiving_the_condition_on_planners(patch, fault):
    patch(*fault)
    report = report_or_none(consam.verify, tubs(EMPTY_BOTH), tubs(EMPTY_BOTH, DIFFERENT))
    assert not report or "updates meet" in report.conditions[0]


@pytest.mark.parametrize(
    "fault",
    [
        (possible_premises, "example_state", always(Candidate({}, frozenset(), ()))),
        (possible_premises, "example_state", always(None)),
    ],
)
def test_in_the_search_for_a_state_that_meets_the_premises(patch, fault):
    patch(*fault)
    assert not report_or_none(consam.verify, action("(p)"), action("(r)"), given="(q) (not (q))")


def relay(last_needs):
    return pddl(f"""(:predicates (p) (q) (r))
        (:action first :effect (p))
        (:action second :precondition (p) :effect (q))
        (:action last :precondition {last_needs} :effect (r))""")


@pytest.mark.parametrize(
    "faults",
    [
        [(samples.Samples, "meet", always(True)), (houdini._Step, "support", always(set()))],
        [(samples.Samples, "meet", always(True)), (houdini.Invariants, "_unproved", always([]))],
        [(discovery, "short_patterns", always([FALSE]))],
        [(search, "prove_by_invariants", always(None))],
    ],
)
def test_in_the_search_for_invariants(patch, faults):
    """The searches that would find the bad plan first are turned off."""
    patch(search, "_first_look", lambda _: Deadline(0))
    patch(bad_plans.BadPlanSearch, "probe", always(None))
    for fault in faults:
        patch(*fault)
    assert not report_or_none(consam.verify, relay("(and)"), relay("(not (q))"), problem=problem())


TWO_AS_ONE = Renaming(
    predicates={"s": Partner("p", ()), "t": Partner("p", ())}, actions={"a": Partner("a", ())}
)


@pytest.mark.parametrize(
    "fault",
    [
        (mapping_choice, "proposals", lambda *_: iter([TWO_AS_ONE])),
        (mapping_choice, "proposals", lambda *_: iter([Renaming()])),
        (files, "proves_all", always(True)),
    ],
)
def test_in_the_search_for_a_mapping(patch, fault):
    patch(*fault)
    model = action("(not (s))", "(t)", "", "(:predicates (s) (t))")
    other = action("(not (p))", "(p)", "", "(:predicates (p))")
    assert not report_or_none(consam.compare, model, other)


def test_in_the_search_for_a_repair(patch, tmp_path):
    patch(minimal_edit.EditSearch, "_follows", always(True))
    patch(minimal_edit.EditSearch, "_equals_partner", always(True))
    patch(files, "proves_all", always(True))
    report_or_none(consam.compare, action("(p)"), action("(p)", "(q)"), repair=tmp_path / "m.pddl")
    assert list(tmp_path.iterdir()) == []


def with_invariant_false(proposal):
    return lambda *args: proposal(*args)._replace(invariants=(FALSE,))


@pytest.mark.parametrize(
    "fault",
    [
        (compact, "short_precondition", always(TRUE)),
        (compact, "short_precondition", always(FALSE)),
        (compact, "_with_short_effects", lambda asked: replace(asked.action, effects=())),
        (compact, "_proposal", with_invariant_false(compact._proposal)),
        (oracle.Oracle, "_impossible", always(True)),
        (samples.Samples, "meet", always(True)),
        (houdini._Step, "support", always(set())),
    ],
)
def test_in_compaction(patch, fault):
    patch(*fault)
    model, start = relay("(and (q) (not (r)))"), problem(init="(r)")
    short = report_or_none(consam.compact, model, [(consam.trace(model, start, walk=0), start)])
    if short:
        assert consam.compare(short, model, problem=start, given=short.invariants, exact=True)
