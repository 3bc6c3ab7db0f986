"""`--uniform`: the patterns of an action share one schema."""

import pytest
from hypothesis import event, given
from hypothesis import strategies as st

import consam
from tests.support import action, outcome, state
from tests.support.schemas import as_run, read, schema_data_sets, uniform_schemas
from tests.support.strategies import fresh_examples

UNARY = "(:predicates (p ?a) (q ?a))"
LAMPS = "(:types lamp) (:predicates (on ?l - lamp))"


def run(*entries):
    first, *rest = entries
    steps = (f"(operator: ({c})) (:state {s})" for c, s in zip(rest[::2], rest[1::2], strict=True))
    return f"((:init {first}) {' '.join(steps)})"


def learned(real, *runs, **options):
    return consam.learn(real, list(runs), **{"n": 0, "k": 0, "uniform": True, **options})


@fresh_examples(27)
@given(uniform_schemas(), st.data())
def test_the_model_is_safe_and_permits_all_that_the_default_one_does(schema, data):
    real, needs = schema
    options = {key: getattr(needs, key) for key in ("n", "k", "disjunctive", "clauses")}
    runs = [as_run(*drawn) for drawn in data.draw(schema_data_sets(real), "trajectories")]
    narrow, default = (consam.learn(real, runs, uniform=u, **options) for u in (True, False))
    assert consam.verify(narrow, real).safe
    assert consam.verify(default.pddl, read(narrow, real)).safe
    event(f"permits more: {not consam.verify(narrow, read(default, real)).safe}")


def test_what_one_pattern_shows_holds_for_the_others():
    real = action("(p ?y)", parameters="?x ?y", declarations=UNARY)
    runs = run("(q a)", "a a b", "(q a) (p b)"), run("", "a c c", "(p c)")
    objects = dict.fromkeys("ab", "object")
    shared, apart = (read(learned(real, *runs, uniform=u), real, model=True) for u in (True, False))
    assert outcome(shared, "", "a a b", objects) == state("(p b)")
    assert outcome(apart, "", "a a b", objects) is None


def test_a_delete_is_not_trusted_where_a_hidden_add_may_override_it():
    """`(p ?x)` always held, so no step with distinct arguments can show that it is added."""
    real = action("(and (p ?x) (not (p ?y)))", "(p ?x)", "?x ?y ?z", UNARY)
    runs = [run("(p a) (p b) (p c)", f"a {args}", "(p a) (p c)") for args in ("a b c", "a b a")]
    runs.append(run("(p a) (q a)", "a a b b", "(p a) (q a)"))
    runs.append(run("(p a) (q a)", "a a a b", "(p a) (q a)"))
    assert consam.verify(learned(real, *runs), real).safe


def test_there_is_no_guard_against_objects_that_no_predicate_takes():
    real = action("(on ?l)", parameters="?l - lamp", declarations=LAMPS)
    data = run("(on b)", "a a", "(on a) (on b)")
    assert "any-object" in learned(real, data, k=1, uniform=False).pddl
    assert "any-object" not in learned(real, data, k=1).pddl


def test_data_that_no_one_schema_explains_are_refused():
    real = action("(and)", parameters="?x ?y", declarations=UNARY)
    runs = run("", "a a b", "") + "\n; Every step above succeeded.", run("", "a c c", "(p c)")
    assert learned(real, *runs, uniform=False).actions
    with pytest.raises(consam.AssumptionError, match="Leave out --uniform"):
        learned(real, *runs)


@pytest.mark.parametrize(
    ("effect", "precondition", "kept"),
    [
        ("(p ?x)", "(not (= ?x ?y))", True),
        ("(p ?x)", "(forall (?v) (or (p ?v) (q ?x)))", True),
        ("(when (= ?x ?y) (p ?x))", "(and)", False),
        ("(p ?x)", "(or (= ?x ?y) (q ?x))", False),
        ("(p ?x)", "(forall (?v) (and (p ?v) (q ?x)))", False),
        ("(p ?x)", "(exists (?v - t) (= ?v ?x))", False),
    ],
)
def test_assumptions_says_whether_a_domain_keeps_the_promise(effect, precondition, kept):
    real = action(effect, precondition, "?x ?y", f"(:types t) {UNARY}")
    assert consam.assumptions(real).as_json()["domains"][0]["uniform"] is kept


def test_audit_needs_a_rival_that_is_one_schema():
    real = action("(p ?y)", parameters="?x ?y", declarations=UNARY)
    runs = [run("(q a)", "a a b", "(q a) (p b)"), run("", "a c c", "(p c)")]
    model = learned(real, *runs)
    assert consam.audit(model, runs, n=0, k=0, uniform=True).verdict == "justified"
    assert consam.audit(model, runs, n=0, k=0).verdict == "unjustified"
    doubted = consam.audit(real, runs, n=0, k=0, uniform=True)
    assert doubted.verdict == "unjustified"
    assert not doubted.past_promise
