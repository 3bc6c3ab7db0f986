"""The assertions, the plugin and the strategies, as another project's suite uses them."""

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import consam
from consam import strategies
from tests.support import action, pddl

LEARNER = """
import consam, pytest

def learn(domain, trajectories, n, k):
    return consam.learn(domain, trajectories, n=0, k=0)
"""


def test_the_assertions_pass_on_a_learned_model(clinic):
    learned = consam.learn("clinic.pddl", "runs", n=1)
    consam.assert_safe(learned, "clinic.pddl")
    consam.assert_justified(learned, "runs", n=1)
    consam.assert_equivalent(action("(when (q) (p))", "(q)"), action("(p)", "(q)"))


def test_the_assertions_fail_with_the_counterexample(clinic):
    with pytest.raises(AssertionError, match=r"real +\(allergic patient1\) becomes true"):
        consam.assert_safe("clinic-guess.pddl", "clinic.pddl")
    with pytest.raises(AssertionError, match=r"is predicted to give"):
        consam.assert_justified("clinic-guess.pddl", "runs", n=1)
    with pytest.raises(AssertionError, match="UNDECIDED"):
        consam.assert_safe("clinic.pddl", "clinic.pddl", timeout=1e-9)


@pytest.mark.parametrize("narrow", [action("(p)", "(q)"), pddl("(:predicates (p) (q) (r))")])
def test_equivalence_looks_both_ways(narrow):
    with pytest.raises(AssertionError, match=r"second +permits it\n +first +forbids it"):
        consam.assert_equivalent(narrow, action("(p)"))
    with pytest.raises(AssertionError, match=r"first +permits it\n +second +forbids it"):
        consam.assert_equivalent(action("(p)"), narrow)


def test_each_case_is_a_test_with_a_readable_failure(pytester):
    pytester.makepyfile(f"""{LEARNER}
@pytest.mark.consam(only=["rule-3-*", "toggle", "two-causes"])
def test_mine(consam_case):
    consam_case.check(learn)
""")
    result = pytester.runpytest_subprocess("--strict-markers")
    result.assert_outcomes(passed=2, failed=1, skipped=1)
    result.stdout.fnmatch_lines(["*test_mine[[]toggle[]]*", "toggle failed at level 'accepts'"])


def test_a_command_and_known_failures(pytester):
    pytester.makefile(".txt", known="toggle\nrule-3-add\n")
    pytester.makepyfile("""
import sys
import pytest

@pytest.mark.consam(only=["toggle", "rule-3-add"], known_failures="known.txt")
def test_mine(consam_case):
    consam_case.check(sys.executable + " -m consam learn {domain} {trajectories} -n 0 -k 0")
""")
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(xfailed=1, failed=1)
    result.stdout.fnmatch_lines(["*XPASS(strict)*"])


def test_a_known_failure_that_gets_worse_fails_its_test(pytester):
    listed = "rule-3-add reproduces\nrule-3-delete safe\nstep-that-changes-nothing safe\n"
    pytester.makefile(".txt", known=listed)
    pytester.makepyfile("""
import consam, pytest

@pytest.mark.consam(only=["rule-3-*", "step-that-*"], known_failures="known.txt")
def test_mine(consam_case):
    is_stale = consam_case.name.startswith("step")
    consam_case.check(consam.learn if is_stale else "cat {domain}")
""")
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(xfailed=1, failed=2)
    result.stdout.fnmatch_lines(["*known to fail at 'safe', and now stops earlier*", "*is stale*"])


def test_an_unrelated_suite_loads_the_plugin_and_nothing_behind_it(pytester):
    pytester.makepyfile("""
import sys

def test_light():
    ours = ("consam", "z3")
    assert {m for m in sys.modules if m.split(".")[0] in ours} == {"consam", "consam.pytest_plugin"}
""")
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


@settings(max_examples=15)
@given(st.data())
def test_drawn_domains_and_trajectories_go_straight_into_the_api(data):
    real = data.draw(strategies.domains(n=1, k=1, hierarchy=True, equality=True))
    runs = data.draw(strategies.trajectories(real, max_size=6))
    assert consam.assumptions(real)
    consam.assert_safe(consam.learn(real, runs, n=1), real)


def test_the_strategies_find_a_learner_that_assumes_too_little():
    @settings(max_examples=300, phases=[Phase.generate], report_multiple_bugs=False)
    @given(st.data())
    def strips_is_safe(data):
        real = data.draw(strategies.domains(n=0, k=1))
        runs = data.draw(strategies.trajectories(real, max_size=2))
        consam.assert_safe(consam.learn(real, runs, n=0, k=0), real)

    with pytest.raises((AssertionError, consam.AssumptionError), match=r"UNSAFE|-k 1"):
        strips_is_safe()
