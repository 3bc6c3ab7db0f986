"""From numeric PDDL text to the verdict, against an interpreter that shares no code with consam."""

from fractions import Fraction
from itertools import product

from hypothesis import event, given
from hypothesis import strategies as st

import consam
from tests.properties.interpreter import Task, parse
from tests.properties.texts import examples

FLUENTS = st.sampled_from(["(g)", "(f ?x)", "(f ?y)", "(f ?v)"])
EXPRESSIONS = st.recursive(
    FLUENTS | st.sampled_from(["0", "1", "2", "0.5", "-1"]),
    lambda inner: st.builds("({} {} {})".format, st.sampled_from("++--*/"), inner, inner),
    max_leaves=2,
)
TESTS = st.sampled_from(["(p ?x)", "(p ?v)", "(= ?x ?y)"]) | st.builds(
    "({} {} {})".format, st.sampled_from(["<", "<=", "=", ">=", ">"]), FLUENTS, EXPRESSIONS
)
FORMULAS = st.recursive(
    TESTS,
    lambda inner: (
        inner.map("(not {})".format)
        | st.builds("({} {} {})".format, st.sampled_from(["and", "or", "imply"]), inner, inner)
    ),
    max_leaves=2,
)
KINDS = st.sampled_from(["increase", "decrease", "assign", "scale-up", "scale-down"])
RESULTS = st.builds("({} {} {})".format, KINDS, FLUENTS, EXPRESSIONS) | st.just("(p ?y)")


def closed(quantifier, text):
    return f"({quantifier} (?v) {text})" if "?v" in text else text


CONDITIONS = st.builds(closed, st.sampled_from(["forall", "exists"]), FORMULAS)
EFFECTS = (RESULTS | st.builds("(when {} {})".format, FORMULAS, RESULTS)).map(
    lambda text: closed("forall", text)
)


def domain(conditions, effects):
    return (
        "(define (domain d) (:predicates (p ?a)) (:functions (f ?a) (g))\n"
        f"(:action a :parameters (?x ?y) :precondition (and {' '.join(conditions)})\n"
        f" :effect (and {' '.join(effects)})))"
    )


@st.composite
def pairs(draw):
    conditions, effects = (
        draw(st.lists(CONDITIONS, max_size=2)),
        draw(st.lists(EFFECTS, min_size=1, max_size=2)),
    )
    stricter = [*conditions[: draw(st.integers(0, 3))], draw(CONDITIONS)]
    other = draw(
        st.just(effects[::-1]) | st.just(effects) | EFFECTS.map(lambda e: [*effects[:1], e])
    )
    return domain(stricter, other), domain(conditions, effects)


def problem(objects, facts):
    return f"(define (problem x) (:domain d) (:objects {objects}) (:init {facts}) (:goal (and)))"


def small_states():
    for true, *values in product((0, 1), *[(None, 0, 1, 2)] * 3):
        pairs = zip([("g",), ("f", "a"), ("f", "b")], values, strict=True)
        defined = [(fluent, Fraction(value)) for fluent, value in pairs if value is not None]
        yield frozenset([*defined, *[("p", "a")] * true])


def goes_wrong(model, real, call, state):
    predicted = model.outcome(call, state)
    return predicted is not None and predicted != real.outcome(call, state)


def words(text):
    return tuple(parse(text))


@examples(40)
@given(pairs())
def test_safe_has_no_small_counterexample_and_unsafe_has_a_true_one(pair):
    report = consam.verify(*pair, timeout=4)
    event(report.verdict)
    if report.safe:
        tasks = [Task(side, problem("a b", "")) for side in pair]
        assert not any(goes_wrong(*tasks, c, s) for c in tasks[0].calls for s in small_states())
    for found in (counterexample.as_json() for counterexample in report.counterexamples):
        tasks = [Task(side, problem(" ".join(found["objects"]), "")) for side in pair]
        values = ((words(fluent), Fraction(value)) for fluent, value in found["values"].items())
        state = frozenset([*map(words, found["state"]), *values])
        assert goes_wrong(*tasks, words(found["call"]), state)


@examples(40)
@given(pairs(), st.sets(st.sampled_from(["(g)", "(f a)", "(f b)"]), min_size=2), st.data())
def test_a_trace_has_the_values_that_the_interpreter_gives(pair, defined, data):
    facts = " ".join(f"(= {f} {data.draw(st.integers(-1, 3))})" for f in sorted(defined))
    text = problem("a b", f"(p a) {facts}")
    task = Task(pair[1], text)
    call = data.draw(st.sampled_from(task.calls))
    expected = task.outcome(call, task.init)
    try:
        trace = consam.trace(pair[1], text, f"({' '.join(call)})\n")
    except consam.InputError as error:
        assert expected is None
        assert "not applicable" in error.cause
        event("not applicable")
        return
    _, _, body = pair[1].partition("(:action")
    if "(f " not in body and "(g)" not in body:
        # A domain whose action has no number is classical, and its traces list only atoms.
        expected = {fact for fact in expected if not isinstance(fact[1], Fraction)}
    listed = parse(trace.content)[-1][1:]
    values = {(tuple(fact[1]), Fraction(fact[2])) for fact in listed if fact[0] == "="}
    rounded = {(f[0], round(f[1], 20)) if isinstance(f[1], Fraction) else f for f in expected}
    assert values | {tuple(fact) for fact in listed if fact[0] != "="} == rounded
