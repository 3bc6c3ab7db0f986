"""An ordinary file reads like a clean one, and a wrong one names its file, line and cause."""

import gzip
import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import consam
from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.plans import read_plan
from consam.formats.text import Text
from consam.formats.trajectories import read_trajectory
from consam.reference.errors import InputError
from tests.formats.samples import DOMAIN, PLAN, PLAN_FORMS, PROBLEM, TRAJECTORY, TRAJECTORY_FORMS
from tests.support import domain, model, outcome, pddl, state

SIGNATURE = read_domain(Text(DOMAIN)).signature
OBJECTS = read_problem(Text(PROBLEM), Text(DOMAIN)).objects


def steps_of(source, objects=OBJECTS):
    return [step[:3] for step in read_trajectory(source, SIGNATURE, objects).steps]


READERS = {
    DOMAIN: read_domain,
    PROBLEM: lambda source: read_problem(source, Text(DOMAIN)),
    PLAN: lambda source: [step.call for step in read_plan(source, SIGNATURE, OBJECTS)],
    TRAJECTORY: steps_of,
}
KINDS = pytest.mark.parametrize(
    "clean", [*READERS], ids=["domain", "problem", "plan", "trajectory"]
)
FORMS = {**PLAN_FORMS, **TRAJECTORY_FORMS, "fenced domain": f"Try this:\n```lisp\n{DOMAIN}```\n"}
READERS |= dict.fromkeys(PLAN_FORMS.values(), READERS[PLAN])
READERS |= dict.fromkeys(TRAJECTORY_FORMS.values(), steps_of) | {
    FORMS["fenced domain"]: read_domain
}

SAVINGS = {
    "utf-8 with a mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "cp1252": lambda t: f"; d\xe9p\xf4t \u2026 (x\n{t}".encode("cp1252"),
    "shift-jis": lambda t: f"; \u5009\u5eab\n{t}".encode("shift-jis"),
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "line separators": lambda t: t.replace("\n", "\u2028").encode(),
    "tabs": lambda t: t.replace(" ", "\t").encode(),
    "no-break spaces": lambda t: t.replace(" ", "\xa0").encode(),
    "zero-width and wide spaces": lambda t: t.replace(" ", "\u200b\u3000").encode(),
    "control characters": lambda t: (t.replace("\n", "\f\n") + "\x1a\0").encode(),
    "typographic dashes": lambda t: t.replace(" - ", " \u2013 ").encode("cp1252"),
    "upper case": lambda t: t.upper().encode(),
    "comments with parentheses": lambda t: t.replace("\n", " ; :-) ((\n").encode(),
    "gzip": lambda t: gzip.compress(t.encode()),
}


@KINDS
@pytest.mark.parametrize("saving", SAVINGS)
def test_however_it_was_saved(clean, saving, tmp_path):
    path = tmp_path / "a file.txt"
    path.write_bytes(SAVINGS[saving](clean))
    assert READERS[clean](path) == READERS[clean](Text(clean))


@pytest.mark.parametrize(
    ("clean", "old", "new"),
    [
        (DOMAIN, "(:requirements :typing :conditional-effects)", ""),
        (DOMAIN, " :conditional-effects", ""),
        (DOMAIN, "(at ?v ?from)", "(at?v?from)"),
        (DOMAIN, "(?v - vehicle ?from ?to - place)", "(?v -vehicle ?from ?to- place)"),
        (DOMAIN, "vehicle vehicle place - object", "vehicle place"),
        (DOMAIN, "place - object", "place object"),
        (DOMAIN, "(at ?v ?to) (when", "(and (and (at ?v ?to))) (when"),
        (DOMAIN, "(when (dusty ?to) (dirty ?v))", "(when (and) (when (dusty ?to) (dirty ?v)))"),
        (DOMAIN, "(define", '(in-package "PDDL") #| (old |# (define'),
        (PROBLEM, "quarry - place", "base quarry - place"),
        (PROBLEM, "(dusty quarry)", "(dusty quarry) (not (dirty lorry)) (= (total-cost) 0)"),
        (PLAN, "(drive lorry quarry base)", "2: (drive lorry quarry base)"),
        (PLAN, "(drive lorry quarry base)", "step 2. (drive lorry quarry base)"),
        (PLAN, "(drive lorry quarry base)", "1.001: (drive lorry quarry base) [1.000]"),
        (PLAN, "quarry base)", "quarry base)\n; cost = 2 (unit cost)"),
        (TRAJECTORY, "(:init", "(:init (not (dirty lorry))"),
        (TRAJECTORY, "(:state", "(:state (= (total-cost) 7)"),
        (TRAJECTORY, "(:state", "(:state (dusty quarry) ( dusty   quarry )"),
    ],
    ids=lambda value: "" if value in READERS else value,
)
def test_however_it_was_typed(clean, old, new):
    assert old in clean
    assert READERS[clean](Text(clean.replace(old, new))) == READERS[clean](Text(clean))


def test_sections_in_any_order():
    body = [
        "(:action a :effect (p c) :parameters ())",
        "(:predicates (p ?x - t))",
        "(:constants c - t)",
        "(:types t)",
    ]
    assert domain(" ".join(body)) == domain(" ".join(reversed(body)))


@pytest.mark.parametrize("form", FORMS)
def test_whichever_tool_wrote_it(form, tmp_path):
    clean = PLAN if form in PLAN_FORMS else TRAJECTORY if form in TRAJECTORY_FORMS else DOMAIN
    for saving in ("crlf", "utf-16", "upper case", "tabs", "no-break spaces"):
        path = tmp_path / saving
        path.write_bytes(SAVINGS[saving](FORMS[form]))
        assert READERS[clean](path) == READERS[clean](Text(clean)), saving


def test_a_trajectory_with_no_steps():
    assert steps_of(Text("((:init (at lorry base)))")) == []


def test_types_are_inferred_without_a_problem_and_doubt_is_named():
    assert steps_of(Text(TRAJECTORY), None) == steps_of(Text(TRAJECTORY))
    with pytest.raises(InputError, match="'lorry' is ambiguous"):
        read_trajectory(Text(TRAJECTORY), SIGNATURE, None, exact_types=True)


def test_empty_bodies():
    assert outcome(domain("(:predicates (p)) (:action a :effect ())"), "p") == state("p")


def test_a_variable_twice_in_a_declaration_and_names_that_run_together():
    real = model("(p ?a ?b)", "(and)", "?a ?b", "(:predicates (p ?x ?x))")
    objects = dict.fromkeys(["o", "aob", "oa", "ob"], "object")
    assert outcome(real, "(p oa ob)", "a o aob", objects) == state("(p o aob) (p oa ob)")


def test_either_types():
    real = model("(p ?x)", "(and)", "?x - (either s t)", "(:types s t u) (:predicates (p ?x))")
    objects = {"b": "t", "c": "u"}
    assert outcome(real, "", "a b", objects)
    assert outcome(real, "", "a c", objects) is None


def test_a_union_is_spelled_without_the_types_that_it_covers_anyway():
    declarations = "(:types s - t t) (:predicates (p ?x))"
    wide, plain = (
        model("(p ?x)", "(and)", f"?x - {t}", declarations) for t in ("(either s t)", "t")
    )
    assert wide == plain


@pytest.mark.parametrize("args", ["?x ?y", "?y ?x"])
def test_a_variable_that_a_derived_head_repeats_is_an_equality(args):
    base = "(:predicates (p) (same ?a ?b)) (:derived (same ?a ?a) (and))"
    short, long = (model("(p)", f"({name} {args})", "?x ?y", base) for name in ("same", "="))
    assert prove_safe(short, long).safe
    assert prove_safe(long, short).safe


def test_derived_predicates_expand_without_capturing_variables():
    base = "(:predicates (e ?a ?b) (p) (linked ?a)) (:derived (linked ?a) (exists (?x) (e ?a ?x)))"
    short = model("(p)", "(linked ?x)", "?x", base)
    long = model("(p)", "(exists (?y) (e ?x ?y))", "?x", base)
    assert prove_safe(short, long).safe
    assert prove_safe(long, short).safe


@pytest.mark.parametrize(
    ("clean", "old", "new", "line", "cause"),
    [
        (DOMAIN, "?v)))))\n", "?v))))\n", 10, "never closed; is the file truncated"),
        (DOMAIN, "?v)))))\n", "?v))))))\n", 10, "closes nothing"),
        (DOMAIN, "(when (dusty", "(when (dusti", 10, "predicate 'dusti'; did you mean 'dusty'"),
        (DOMAIN, "(dirty ?v)))", "(dirty ?w)))", 10, "unknown variable '?w'"),
        (DOMAIN, "(dirty ?v)))", "(dirty ?v ?to)))", 10, "takes 1 argument, not 2"),
        (DOMAIN, "(dirty ?v)))", "(dirty ?to)))", 10, "wants type vehicle"),
        (DOMAIN, "?to - place", "?to - plaice", 8, "did you mean 'place'"),
        (DOMAIN, ":precondition", ":preconditions", 9, "did you mean ':precondition'"),
        (DOMAIN, ":precondition (at ?v ?from)", ":precondition (> (fuel) 1)", 9, "numeric cond"),
        (DOMAIN, "(at ?v ?to)", "(decrease (fuel) 1)", 10, "numeric effects"),
        (DOMAIN, "(:action", "(:durative-action", 7, "durative actions"),
        (DOMAIN, "(:action", "(:derived (d) (d)) (:action", 7, "recursive derived"),
        (DOMAIN, "place - object", "place - truck", 4, "cycle"),
        (DOMAIN, "(at ?v ?to)", "(and " * 200 + ")" * 200, 10, "nesting is past the limit"),
        (DOMAIN, DOMAIN, PROBLEM, 1, "arguments swapped"),
        (DOMAIN, DOMAIN, "", 1, "empty"),
        (PROBLEM, PROBLEM, DOMAIN, 2, "arguments swapped"),
        (PROBLEM, "(dusty quarry)", "(dusty quary)", 3, "did you mean 'quarry'"),
        (PROBLEM, "(dusty quarry)", "(not (at lorry base))", 3, "both true and false"),
        (PROBLEM, "quarry - place", "quarry lorry - place", 2, "both truck and place"),
        (PLAN, "(drive lorry quarry", "(drve lorry quarry", 2, "did you mean 'drive'"),
        (PLAN, "quarry base)", "quarry)", 2, "takes 3"),
        (PLAN, PLAN, "", 1, "empty"),
        (PLAN, PLAN, PROBLEM, 1, "swapped"),
        (TRAJECTORY, "(operator: (drive lorry quarry base))", "", 5, "two states in a row"),
        (
            TRAJECTORY,
            "(:state (at lorry quarry) (dirty lorry) (dusty quarry))",
            "",
            4,
            "two actions",
        ),
        (TRAJECTORY, "(at lorry quarry)", "(at quarry lorry)", 3, "wants type vehicle"),
        (TRAJECTORY, "(at lorry quarry)", "(not (dirty lorry))", 3, "both true and false"),
        (TRAJECTORY, "(at lorry quarry)", "(at lorry quarry", 3, "unbalanced"),
        (TRAJECTORY, "drive lorry quarry", "drive lory quarry", 4, "did you mean 'lorry'"),
        (TRAJECTORY, TRAJECTORY, DOMAIN, 2, "swapped"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and value not in READERS else "",
)
def test_refusals(clean, old, new, line, cause):
    assert old in clean
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        READERS[clean](Text(clean.replace(old, new), "bad.txt"))
    assert str(caught.value).startswith(f"bad.txt:{line}: ")


@pytest.mark.parametrize(
    "clean", [DOMAIN, PROBLEM, TRAJECTORY], ids=["domain", "problem", "trajectory"]
)
def test_every_truncation_is_refused(clean):
    for length in range(len(clean.rstrip())):
        with pytest.raises(InputError, match=r"is the file truncated|the file is empty"):
            READERS[clean](Text(clean[:length]))


def value_or_our_error(clean, source):
    with suppress(InputError):
        return READERS[clean](source) is not None
    return True


@KINDS
@settings(max_examples=100)
@given(mark=st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b", b"("]), content=st.binary())
def test_any_bytes_give_a_value_or_our_error(clean, mark, content, tmp_path):
    (tmp_path / "fuzz").write_bytes(mark + content)
    assert value_or_our_error(clean, tmp_path / "fuzz")


EXTRA = "( ) () (()) - ? : = either not forall exists when imply :derived :functions increase"


@KINDS
@settings(max_examples=300)
@given(data=st.data())
def test_any_edit_gives_a_value_or_our_error(clean, data):
    assert value_or_our_error(clean, edited(clean, data))


@settings(max_examples=300)
@given(form=st.sampled_from([*FORMS.values()]), data=st.data())
def test_any_edit_of_another_tools_file_gives_a_value_or_our_error(form, data):
    assert value_or_our_error(form, edited(form, data))


def edited(clean, data):
    tokens = re.findall(r"[()\n]|[^\s()]+", clean)
    replacements = st.lists(st.sampled_from(tokens + EXTRA.split()), max_size=2)
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(tokens)))
        tokens[start : start + data.draw(st.integers(0, 3))] = data.draw(replacements)
    return Text(" ".join(tokens))


def test_a_problem_that_is_cut_short_is_not_blamed_for_its_missing_goal():
    declarations = pddl("(:predicates (p))")
    (fault,) = consam.check(declarations, Text("(define (problem x) (:init (p)")).faults
    assert "is the file truncated?" in fault.cause
