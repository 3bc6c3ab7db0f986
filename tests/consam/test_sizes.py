"""Wide, long and large inputs give the right value, or a refusal that names the limit."""

import os
import re
import subprocess
import sys
from fractions import Fraction
from random import Random

import pytest

import consam
from consam import Text
from consam.formats.arithmetic import read_expression
from consam.formats.sexpr import parse, tokens
from consam.learning.build import ResultGuard
from consam.reference.arithmetic import evaluate
from consam.reference.errors import LimitError
from consam.reference.semantics import World
from consam.simulation import random_walk
from consam.simulation.hiding import GroundAtoms
from tests.support import action, domain

NUMERIC = "(:predicates (ok)) (:functions (x))"


def problem(objects="", init=""):
    sections = f"(:objects {objects}) (:init {init}) (:goal (and))"
    return Text(f"(define (problem p) (:domain d) {sections})")


def scaling_by(factor):
    return Text(action(f"(scale-up (x) {factor})", declarations=NUMERIC))


def test_a_thousand_steps_of_decay_are_valid_and_their_trace_is_read_back():
    decay, task, plan = scaling_by("0.99"), problem(init="(= (x) 3)"), Text("(a)\n" * 1000)
    run = consam.trace(decay, task, plan)
    last_value = re.findall(r"\(= \(x\) (.*?)\)", run.content)[-1]
    assert Fraction(last_value) == 3 * Fraction(99, 100) ** 1000
    assert consam.check(decay, [task, plan, run]).verdict == "sound"


def test_a_plan_whose_fraction_is_too_long_is_undecided_at_its_step():
    files = [problem(init="(= (x) 3)"), Text("(a)\n" * 50, "long.plan")]
    report = consam.check(scaling_by("1e-99"), files)
    assert report.verdict == "undecided"
    assert "long.plan: after step 41, (a), as an exact fraction, (x) is past" in str(report)


def test_a_walk_whose_fraction_is_too_long_names_its_step():
    with pytest.raises(LimitError, match=r"after step 41, .* 4,000 digits"):
        consam.trace(scaling_by("1e-99"), problem(init="(= (x) 3)"), walk=50)


@pytest.mark.parametrize(("operator", "value"), [("+", 2000), ("-", -1996), ("*", 2**1000)])
def test_a_thousand_operands_have_their_value(operator, value):
    (node,) = parse(tokens(f"({operator}{' 2' * 1000})"))
    assert evaluate(read_expression(node, None), {}, {}) == value


def test_a_long_sum_gets_a_verdict():
    terms = " ".join(f"(f{i})" for i in range(500))
    declarations = f"(:predicates (ok)) (:functions {terms})"
    strict, loose = (
        Text(action("(ok)", f"(>= (+ {terms}) {least})", declarations=declarations))
        for least in (1, 0)
    )
    assert consam.verify(strict, loose).verdict == "safe"


def test_long_sums_inside_each_other_are_refused_by_the_limit():
    nested = "(+ " * 60 + "(x)" + " 1 1 1 1)" * 60
    (fault,) = consam.check(Text(action("(ok)", f"(> {nested} 0)", declarations=NUMERIC))).faults
    assert "nesting is past the limit of 100" in fault.cause


def test_a_counterexample_with_too_many_digits_is_undecided_by_the_limit():
    huge = f"(*{' 1e99' * 45})"
    model = Text(action("(ok)", f"(> (x) {huge})", declarations=NUMERIC))
    real = Text(action("(ok)", "(< (x) 0)", declarations=NUMERIC))
    report = consam.verify(model, real)
    assert report.verdict == "undecided"
    assert "past the limit of 4,000 digits" in str(report)


def with_arity(arity, precondition=None):
    variables = " ".join(f"?x{i}" for i in range(arity))
    declarations = f"(:predicates (p ?x) (e {variables}))"
    return Text(action("(p ?x0)", precondition or f"(e {variables})", variables, declarations))


def objects(count):
    return " ".join(f"o{i}" for i in range(count))


def test_too_many_observed_atoms_are_refused_with_their_count():
    with pytest.raises(LimitError, match=r"64,000,020 atoms.* past the limit of 256 MiB"):
        consam.trace(with_arity(6), problem(objects(20)), walk=0, observe=0.5)


def test_a_small_share_of_very_many_atoms_is_drawn():
    run = consam.trace(with_arity(8), problem(objects(100)), walk=0, observe=1e-13)
    assert 900 < run.content.count("(not (e ") < 1100


def test_atoms_are_numbered_and_counted_as_they_are_listed():
    declared = domain("(:types s t) (:predicates (a) (b ?x - t) (cc ?x ?y - s) (d ?x - s))")
    world = World(declared.signature, {"one": "s", "three": "s"})
    atoms = GroundAtoms(world)
    assert list(atoms.sample(1, Random(0))) == world.atoms()
    assert atoms.characters() == sum(len(f"{atom} ") for atom in world.atoms())


@pytest.mark.parametrize("draws", [0, 1000])
def test_a_walk_reaches_just_the_permitted_calls_without_listing_them(monkeypatch, draws):
    monkeypatch.setattr(random_walk, "_MOST_LISTED", 2)
    monkeypatch.setattr(random_walk, "_DRAWS", draws)
    run = consam.trace(with_arity(2, "(not (= ?x0 ?x1))"), problem(objects(3)), walk=100)
    calls = set(re.findall(r"\(a o(.) o(.)\)", run.content))
    assert calls == {(a, b) for a in "012" for b in "012" if a != b}


def test_a_walk_takes_a_step_among_a_trillion_calls():
    assert consam.trace(with_arity(6, "(and)"), problem(objects(100)), walk=1).steps == 1


def test_no_guard_is_written_out_for_an_action_that_is_never_permitted(monkeypatch):
    real, task = with_arity(3), problem(objects(5), "(e o0 o1 o2)")
    run = consam.trace(real, task, walk=3, observe=0.1)
    finished, clauses = [], ResultGuard.clauses

    def noting_the_end(guard):
        yield from clauses(guard)
        finished.append(guard)

    monkeypatch.setattr(ResultGuard, "clauses", noting_the_end)
    model = consam.learn(real, [(run, task)], n=1, partial=True)
    assert ":precondition (not (and))" in model.pddl
    assert not any(any(clauses(guard)) for guard in list(finished))


CLOCK = """import signal
from consam.system import progress
progress._SECONDS_BEFORE_THE_CLOCK = 0.01
with progress.clock(wanted=True):
    signal.pause()
"""


def test_a_terminal_shows_a_clock_and_then_loses_it():
    ours, theirs = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    subprocess.run([sys.executable, "-c", CLOCK], stderr=theirs, env=environment, check=True)
    shown = os.read(ours, 1000)
    os.close(ours)
    os.close(theirs)
    assert b"working 0:0" in shown
    assert shown.endswith(b"\x1b[K\x1b8")
