"""`consam prove` establishes each claim about the learner, and loses it to a planted fault."""

import inspect
import json
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

import consam
from consam.cli import main
from consam.proofs import catalogue
from consam.proofs.catalogue import MODULES, ProofReport
from consam.proofs.claims import certifier, lifted_safety, sample_complexity
from consam.proofs.claims.monotonicity import is_monotone
from consam.proofs.support import grounded, mutants, small_data_sets
from consam.proofs.support.bounds import failure_rate_bound
from consam.proofs.support.claim import Claim, EditDoesNotApplyError
from consam.proofs.support.mutants import RULE_2_INVERTED, WITHOUT_LINE_15, grounded_with
from consam.proofs.support.planting import Fault, replaced
from consam.proofs.support.small_data_sets import (
    DataSet,
    conjunctions,
    count_explanations,
    effects,
    on_three_fluents,
    on_two_fluents,
)
from consam.proofs.support.truth_tables import Table, reference_learner
from consam.proofs.translation.algorithms import translate
from consam.proofs.translation.values import UnknownCodeError
from consam.reference.algorithms import algorithm_1

SWEEPING = ["code", "maximality"]  # together, they share the learner's runs
BELOW = ["lower-bound", "paper-cases", "sample-complexity"]
ALONE = [name for name in MODULES if name not in SWEEPING + BELOW]


@pytest.mark.parametrize("names", [SWEEPING, *([name] for name in ALONE)], ids="+".join)
def test_the_claims_hold_and_reject_their_controls(names, patch):
    """The largest claims get a part of their inputs. `make properties` gives them all."""
    every = lifted_safety.promises
    patch(small_data_sets, "on_three_fluents", lambda *size: on_three_fluents(*size)[::13])
    patch(lifted_safety, "promises", lambda *args, **kw: list(every(*args, **kw))[::41])
    patch(certifier, "DATA_SETS", 12)
    claims = consam.prove(names).claims
    assert claims
    assert all(claim.controls for claim in claims if claim.kind != "note")
    assert [claim.as_json() for claim in claims if not claim.holds] == []


def faults_with(edits, patch, claim="safety"):
    """Why a claim is lost, if the installed reference is this edited one."""
    patch(algorithm_1, "conditional_sam", grounded_with(edits))
    return consam.prove(claim).claims[0].fault


@pytest.mark.parametrize(
    ("edits", "claim", "fault"),
    [
        (RULE_2_INVERTED, "rules", "not proved: rule 2"),
        (WITHOUT_LINE_15, "safety", "not proved: the model misses no change"),
        (
            {"Effect(l, ": "Effect(~l, "},
            "safety",
            "algorithm_2.py:41: the translator does not know",
        ),
        (
            {"known = initialize": "raise OSError; known = initialize"},
            "rules",
            "raises only",
        ),
        ({"minimize(Ante), minimize(NotAnte)": "Ante, NotAnte"}, "safety", ""),  # it is still right
        ({"conjunction(units) | {": "{"}, "safety", "minimize breaks its contract"),
    ],
)
def test_an_edit_to_the_installed_source_is_what_is_proved(edits, claim, fault, patch):
    found = faults_with(edits, patch, claim)
    assert fault in found
    assert bool(found) == bool(fault)


@pytest.mark.parametrize(
    ("old", "new", "what"),
    [
        ("set(every) for", "every for", "no new set"),  # all literals would share one set
        ("pre[a] -= {l}", "pre[a] -= {m for m in pre[a] if m in s}", "rounds may affect"),
        ("pre[a] -= {l}", "break", "statement `break`"),
        ("pre[a] -= {l}", "pre[a].discard(l)", "method discard"),
        ("(known, T)", "(known, T[1:])", "dictionary"),
        ("antecedents(L, n, dis", "antecedents(L, disjunctive, dis", "other arguments"),
        ("Ante = all_of(PA)", "pass", "variable Ante"),
        ("def apply_rules", "@(lambda f: f)\ndef apply_rules", "not plain"),
    ],
)
def test_code_that_the_translator_does_not_know_is_refused_at_its_line(old, new, what):
    with pytest.raises(UnknownCodeError, match=what) as refusal:
        translate(grounded_with({old: new}))
    assert re.fullmatch(r"algorithm_[12]\.py:\d+", refusal.value.location)


TWO_READINGS = {
    "def require_antecedents": (
        "def both(PA):\n    return all_of(PA), all_of(negation(c) for c in PA)\n\n"
        "def require_antecedents"
    ),
    "NotAnte = all_of(negation(c) for c in PA)": "Ante, NotAnte = both(c for c in PA)",
    "Ante = all_of(PA)": "pass",
}
ONE_SET_FOR_ALL = {
    "def antecedents": "@__import__('functools').cache\ndef antecedents",
    "set(every)": "antecedents(L, n, disjunctive)",
}


@pytest.mark.parametrize(
    ("edits", "what"),
    [
        (ONE_SET_FOR_ALL, "no new set"),
        (TWO_READINGS, "a generator that is passed on to both"),
        ({"in range(n)": "in range(min(n, 3))"}, "antecedents keeps its contract past 3"),
        ({"sum(map(len, c))": "min(sum(map(len, c)), 50)"}, "_size keeps its contract past 50"),
    ],
)
def test_an_edit_that_is_wrong_only_past_the_contracts_loses_the_proof(edits, what):
    with pytest.raises(UnknownCodeError, match=what):
        translate(grounded_with(edits))


def test_the_contract_of_antecedents_is_checked_for_every_n_that_matters():
    capped = grounded_with({"in range(n)": "in range(min(n, len('abc')))"})
    assert translate(capped).broken_contracts() == ["antecedents"]


def test_a_check_that_crashes_is_a_bug_and_no_refutation(patch, capfd, monkeypatch):
    monkeypatch.setattr("sys.tracebacklimit", 0, raising=False)  # as the pddl library leaves it
    patch(grounded, "initialize", lambda *_: 1 / 0)
    status = main(["prove", "space"])
    out, err = capfd.readouterr()
    assert status == 70
    assert "the check of space crashed" in err
    assert "ZeroDivisionError" in err
    assert out == ""


def with_the_source_of_the_reference(patch, change):
    """Makes the controls read a changed source, as they would after an edit to the files."""
    patch(mutants, "inspect", SimpleNamespace(getsource=lambda m: change(inspect.getsource(m))))


def test_code_that_the_translator_does_not_know_leaves_its_claim_undecided(patch):
    patch(algorithm_1, "conditional_sam", grounded_with({"pre[a] -= {l}": "pre[a].discard(l)"}))
    assert consam.prove("safety").verdict == "undecided"


def test_the_controls_depend_on_no_comment_and_follow_a_renamed_variable(patch):
    def respelt(source):
        return re.sub(r"\bPA\b", "possible", re.sub(r"# line \d+", "# a remark", source))

    with_the_source_of_the_reference(patch, respelt)
    assert consam.prove("safety").verdict == "holds"


def test_a_control_that_no_longer_applies_is_reported_as_that(patch, cli):
    with_the_source_of_the_reference(patch, lambda s: s.replace("(PA) != 1", "(set(PA)) != 1"))
    status, out, _ = cli("prove", "safety")
    assert status == 3
    assert "'without the guard of line 13' no longer applies" in out


def test_a_planted_fault_reaches_every_caller_and_is_taken_out_again():
    with replaced(Fault(algorithm_1.initialize, lambda *_: "planted")):
        assert grounded.fresh_knowledge(1, 0) == "planted"
    assert grounded.initialize is algorithm_1.initialize
    assert grounded.fresh_knowledge(1, 0) != "planted"


def test_the_manual_names_the_paper_cases_that_ask_for_less():
    (claim,) = consam.prove("paper-cases").claims
    manual = (Path(__file__).parents[2] / "docs/claims.md").read_text()
    assert claim.holds
    assert claim.details["stricter"] == ["no-variable-at-all"]
    assert all(f"`{name}`" in manual for name in claim.details["stricter if not told the types"])


def test_the_sample_bound_is_enough_on_a_random_domain_and_the_controls_are_not(patch):
    patch(sample_complexity, "SIZES", [(6, 1, 0), (12, 1, 6)])
    (claim,) = consam.prove("sample-complexity").claims
    assert claim.holds
    assert claim.controls


def test_a_claim_whose_control_passes_does_not_hold():
    claim = Claim("x", "", "proved", "for all sizes", "none", True, {"a wrong variant": False})
    assert ProofReport((claim,)).verdict == "refuted"


def test_the_sweep_meets_every_action_with_every_set_of_its_states():
    expected = sum(
        len(effects(2, n, 0, pre)) * len(effects(2, n, 1, pre)) * (2 ** pre.bit_count() - 1)
        for n in range(3)
        for pre in conjunctions(2, 2)
    )
    assert sum(map(count_explanations, on_two_fluents())) == expected


def test_data_that_force_a_conflict_may_change_an_outcome_and_still_permit_no_less():
    triplets = [(0, 6), (1, 7), (3, 6), (4, 7)]
    less, more = (dict(reference_learner(t, 3, 1).pairs()) for t in (triplets[1:], triplets))
    assert less[7] == 6
    assert more[7] == 7
    assert is_monotone(reference_learner, [DataSet(1, Table.of(3, triplets))])


def test_symmetry_leaves_one_of_each_class():
    # There are 21 nonempty sets of a cube's corners, up to its symmetries.
    still = on_three_fluents(0, 0)
    assert len(still) == 21


def test_prove_prints_json_draws_and_exports(cli, tmp_path):
    status, out, _ = cli("prove", "lower-bound", "--json", "--plot", tmp_path, "--export", tmp_path)
    (claim,) = json.loads(out)["claims"]
    assert status == 0
    assert claim["holds"]
    assert claim["method"].startswith("sampled")
    assert claim["controls_rejected"]
    assert (tmp_path / "lower-bound.png").read_bytes().startswith(b"\x89PNG")
    task = tmp_path / "p01.pddl", tmp_path / "p01.plan"
    assert consam.trace(tmp_path / "domain.pddl", *task).goal_reached
    assert not consam.trace(tmp_path / "adversaries" / "p01.pddl", *task).goal_reached


def test_an_unknown_claim_is_named(cli, patch):
    patch(catalogue, "MODULES", MODULES | {"errata": ["errata.arithmetic"]})  # the quick ones
    status, _, err = cli("prove", "safty")
    assert status == 2
    assert "did you mean 'safety'" in err


def test_the_sample_bound(cli):
    # (ln 3 * 12 + 2 ln 2 * 12 * 8e + ln 20) / 0.1 = 3779.4
    assert consam.sample_bound(4, 3, 1, 0.1, 0.05) == 3780
    assert consam.sample_bound(1, 1, 0, 0.5, 0.5) == 7
    assert consam.sample_bound(2, 1, 50, 0.1, 0.1) >= consam.sample_bound(2, 1, 3, 0.1, 0.1)
    options = ["sample-bound", "--fluents", "4", "--actions", "3", "-n", "1", "--epsilon"]
    assert cli(*options, "0.1")[:2] == (0, "3780\n")
    assert json.loads(cli(*options, "0.1", "--json")[1]) == {"trajectories": 3780}
    status, _, err = cli(*options, "1.5")
    assert status == 2
    assert "epsilon" in err


@pytest.mark.parametrize("trials", [1, 7, 90, 400])
@pytest.mark.parametrize("confidence", [0.95, 0.99])
def test_the_binomial_bound_is_scipys(trials, confidence):
    from scipy.stats import binomtest

    for failures in {0, 1, trials // 2, trials}:
        exact = binomtest(failures, trials, alternative="less").proportion_ci(confidence).high
        assert failure_rate_bound(failures, trials, confidence) == pytest.approx(exact, abs=1e-9)


def test_an_edit_that_the_reference_has_no_place_for_is_an_error():
    with pytest.raises(EditDoesNotApplyError, match="just once"):
        grounded_with({"no such line": ""})
