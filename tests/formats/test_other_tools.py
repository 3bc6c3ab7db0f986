"""Other tools' plans and traces: no step is lost in silence, and what a state hides is said."""

import json
import re
import subprocess

import pytest

import consam
from consam import InputError, Text
from consam.planning.fast_downward import LAZY_GREEDY, command
from tests.formats.samples import DOMAIN, PLAN, PLAN_FORMS, PROBLEM, TRAJECTORY, TRAJECTORY_FORMS
from tests.support import action


def learn(trajectory, domain=DOMAIN, **options):
    return consam.learn(domain, [(Text(trajectory, "run"), PROBLEM)], n=1, **options)


@pytest.mark.parametrize("form", PLAN_FORMS)
@pytest.mark.parametrize("position", [0, 1])
def test_a_misspelt_step_is_never_taken_for_chatter(form, position):
    text = PLAN_FORMS[form]
    at = list(re.finditer("(?i)drive", text))[position].start()
    with pytest.raises(InputError, match="did you mean 'drive'") as caught:
        consam.trace(DOMAIN, PROBLEM, Text(text[:at] + text[at + 1 :]))
    assert caught.value.line == text.count("\n", 0, at) + 1


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ("0: (drive lorry base quarry)\n0: (drive lorry base base)", "interfere"),
        (PLAN_FORMS["enhsp"].replace("Length:2", "Length:3"), "counts 3 step"),
        (PLAN_FORMS["enhsp"] + "2.0: (drive lorry base base)\n", "outside the log's plan"),
        (PLAN_FORMS["markdown"] + "(drive lorry base base)\n", "outside the fence"),
    ],
    ids=["one time", "count", "after the log", "after the fence"],
)
def test_a_doubtful_plan_is_refused(plan, cause):
    with pytest.raises(InputError, match=cause):
        consam.trace(DOMAIN, PROBLEM, Text(plan))


def test_the_last_of_two_plans_is_used_with_a_note():
    cost = "; cost = 2 (unit cost)\n"
    run = consam.trace(DOMAIN, PROBLEM, Text(f"{PLAN}{cost}(drive lorry base quarry)\n{cost}"))
    assert run.steps == 1
    assert "holds 2 plans" in run.warnings[0].cause


def test_fast_downwards_own_console_is_read(tmp_path):
    (tmp_path / "domain.pddl").write_text(DOMAIN)
    (tmp_path / "problem.pddl").write_text(PROBLEM)
    log = subprocess.check_output(command(LAZY_GREEDY, 4096), cwd=tmp_path, text=True)
    assert consam.trace(DOMAIN, PROBLEM, Text(log)).goal_reached


def test_a_failed_step_is_never_learned_from_as_a_success():
    failure = "(operator: (drive lorry quarry quarry)) (:transition_status (failure))"
    state = "(:state (at lorry base) (dusty quarry))"
    marked = TRAJECTORY_FORMS["status"].replace("(operator:", f"{failure} {state} (operator:", 1)
    assert learn(marked).pddl == learn(TRAJECTORY).pddl


def test_an_unmarked_failure_is_suspected_before_a_larger_n():
    run = "((:init) (operator: (a)) (:state)) ((:init (q)) (operator: (a)) (:state (p) (q)))"
    with pytest.raises(consam.AssumptionError) as caught:
        consam.learn(action("(p)", "(q)"), Text(run), n=0)
    assert "may have failed" in str(caught.value).splitlines()[0]


def test_a_partial_state_is_refused_where_unlisted_means_unknown_and_else_warned_of(cli):
    with pytest.raises(InputError, match=r"partial: it leaves out \(dusty base\)"):
        learn(TRAJECTORY_FORMS["offlam"].replace("(not (dusty base))", "", 1))
    partial = TRAJECTORY.replace("(:init", "(:init (not (dirty lorry))")
    assert learn(partial).pddl == learn(TRAJECTORY).pddl
    _, out, err = cli("audit", DOMAIN, partial, "-n", "1", "-k", "0", "--json")
    assert "leaves out (at lorry quarry)" in err
    assert json.loads(out)["warnings"]


def test_a_number_that_changes_is_refused_unless_it_is_ignored_by_name():
    fuelled = TRAJECTORY.replace("(:init", "(:init (= (fuel) 2)").replace(
        "(:state", "(:state (= (fuel) 1)"
    )
    with pytest.raises(InputError, match="'fuel' changes"):
        learn(fuelled)
    assert (
        ";   - nothing depends on the numeric fluent fuel"
        in learn(fuelled, ignore_fluents="fuel").pddl
    )
    assert learn(fuelled.replace("2)", "1.0)")).pddl == learn(TRAJECTORY).pddl


def test_derived_atoms_in_states_are_ignored():
    derived = DOMAIN.replace("(:action", "(:derived (home ?v - vehicle) (at ?v base)) (:action")
    listed = TRAJECTORY.replace("(at lorry base)", "(at lorry base) (home lorry)")
    assert learn(listed, derived).pddl == learn(TRAJECTORY, derived).pddl


def test_a_folder_says_what_it_passed_over(tmp_path):
    for name in ("a.trajectory", "b.log"):
        (tmp_path / name).write_text(TRAJECTORY)
    assert "passed over b.log" in consam.learn(DOMAIN, tmp_path, n=1, k=0).warnings[0].cause


def test_an_undeclared_constant_is_taken_from_the_problem():
    loose = DOMAIN.replace("(at ?v ?from)\n", "(and (at ?v ?from) (dusty quarry))\n")
    assert consam.trace(loose, PROBLEM, Text(PLAN)).steps == 2
    with pytest.raises(InputError, match=":constants"):
        consam.verify(loose, loose)


@pytest.mark.parametrize(
    ("clean", "old", "new", "cause"),
    [
        (PROBLEM, "- place", "- place // the site", "'//' is no name"),
        (PROBLEM, "- place", "- place # the site", "'#' is no name"),
        (
            DOMAIN,
            ":precondition (at ?v ?from)",
            ":precondition (at ?v ?from) (dusty ?to)",
            "'and' is missing",
        ),
        (
            DOMAIN,
            "(not (at ?v ?from))",
            "(not (and (at ?v ?from) (dusty ?to)))",
            "'and' is misplaced",
        ),
        (
            TRAJECTORY,
            "(operator: (drive lorry base quarry)",
            "(operators: (a) (b)",
            "joint actions",
        ),
    ],
    ids=["slashes", "hash", "no and", "inner and", "joint"],
)
def test_the_cause_is_named(clean, old, new, cause):
    domain, *files = (
        text.replace(old, new) if text == clean else text for text in (DOMAIN, PROBLEM, TRAJECTORY)
    )
    assert cause in consam.check(domain, files).faults[0].cause
