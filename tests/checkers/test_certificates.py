"""Certificates stand alone, and a second solver decides them. These tests run the real cvc5."""

import json
from pathlib import Path

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

import consam
from consam.checkers.certificates import second_solver
from consam.checkers.certificates.scripts import answers_in, for_all_states, initial_state_script
from consam.checkers.kernel.claim import Claim
from consam.checkers.kernel.proof import Proof
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.prove_safe import prove_safe
from consam.reference.logic import Atom, Literal
from consam.reference.model import Problem
from tests.checkers.test_reachability import LEARNED, problem, real
from tests.support import action, model, state
from tests.support.strategies import fresh_examples, mutants, wild_domains


def answer(file):
    solver = z3.Solver()
    solver.from_file(str(file))
    return str(solver.check())


def test_each_action_has_a_query_and_a_checked_proof(cli, clinic):
    consam.learn("clinic.pddl", "runs", n=1, output="m.pddl")
    status, out, _ = cli("verify", "m.pddl", "clinic.pddl", "--certificate", "c")
    assert status == 0
    assert "Z3 and cvc5 agree on 3" in out
    for name in ("treat", "admit", "discharge"):
        assert answer(f"c/{name}.smt2") == "unsat"
        assert ":rule" in Path(f"c/{name}.proof").read_text()
    assert "the predicate has-flu" in Path("c/treat.smt2").read_text()
    out = cli("audit", "clinic-guess.pddl", "runs", "-n", "1", "--certificate", "d", "--json")[1]
    assert [(q["z3"], q["cvc5"], q["proof"]) for q in json.loads(out)["certificates"]] == [
        ("sat", "sat", None)
    ]
    assert answer("d/treat.smt2") == "sat"


@fresh_examples(27)
@given(wild_domains(), st.data())
def test_the_solvers_agree_on_random_pairs(domain, data):
    learned = data.draw(mutants(domain), "model")
    answers = answers_in(prove_safe(learned, domain))
    (script,) = for_all_states(Proof(Claim.by_name(learned, domain)), answers, "")
    options = {"finite-model-find": "true", "strict-parsing": "true", "tlimit-per": "20000"}
    assert second_solver.ask(script.text, options).verdict == script.z3


def test_the_obligations_of_invariants_are_certified(tmp_path):
    files = LEARNED, real("(and (on ?a) (off ?a))")
    report = consam.verify(*files, problem=problem(14, range(13)), certificate=tmp_path)
    opinions = {q.file: (q.z3, q.cvc5) for q in report.general.certificates.queries}
    assert report.method == "invariants"
    assert opinions["check.smt2"] == ("sat", "sat")
    for name in ("start-1.meets", "light.keeps", "dim.keeps", "check.under"):
        assert opinions[f"{name}-invariants.smt2"] == ("unsat", "unsat")


@pytest.mark.parametrize(("init", "expected"), [("p", "sat"), ("q", "unsat")])
def test_a_start_that_breaks_an_invariant_gets_no_certificate(init, expected, tmp_path):
    pair, never = Pair(model("(q)", "(p)"), model("(q)", "(p)")), Literal(Atom("p"), False)
    (tmp_path / "s.smt2").write_text(
        initial_state_script(pair, Problem("p", {}, state(init)), [never])
    )
    assert answer(tmp_path / "s.smt2") == expected


@pytest.mark.parametrize(
    ("second", "status", "said"),
    [("sat", 70, "the solvers disagree"), ("unknown", 0, "cvc5 gave up")],
)
def test_a_second_solver_that_differs_or_gives_up(cli, tmp_path, patch, second, status, said):
    patch(second_solver, "ask", lambda *_: second_solver.Reply(second))
    result = cli("verify", action("(p)"), action("(p)"), "--certificate", tmp_path)
    assert result[0] == status
    assert said in result[1] + result[2]


def test_without_cvc5_the_report_claims_one_solver(tmp_path, patch):
    patch(second_solver, "has_cvc5", lambda: False)
    assert "only Z3" in str(consam.verify(action("(p)"), action("(p)"), certificate=tmp_path))
    assert [file.name for file in tmp_path.iterdir()] == ["a.smt2"]
