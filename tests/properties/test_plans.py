"""A good verdict is a claim about plans. The truth here shares nothing with consam, not even the
reader: each short plan that solves a problem in the model must solve it in the real domain.
"""

import re
from dataclasses import replace

import pytest
from hypothesis import event, given
from hypothesis import strategies as st

import consam
from tests.properties.interpreter import Task, UnreadableError, wrong_plans
from tests.properties.texts import (
    GOALS,
    changed,
    examples,
    pairs,
    problems,
    promised_actions,
    sketches,
)

DECLARATIONS = ["constants", "derived", "types", "types", "precondition"]


def keeps_the_claim(model, real, problem):
    """Tell whether each short plan of the model is a real one; None if a text is unreadable."""
    try:
        tasks = Task(model, problem), Task(real, problem)
    except UnreadableError:
        return None
    return not wrong_plans(*tasks)


def passes(assertion, *args):
    try:
        assertion(*map(str, args))
    except (AssertionError, consam.InputError):
        return False
    return True


def report_of(command, *args, **options):
    try:
        return command(*map(str, args), timeout=20, **options)
    except consam.InputError:
        return None


def meets(conditions, problem):
    """Tell whether the problem surely meets the conditions. If in doubt, say that it does not."""
    for condition in conditions:
        if declared := re.match(r"every problem declares (\S+ - [^\s,]+)", condition):
            if f" {declared[1]}" not in problem:
                return False
        elif lone := re.match(r"no goal quantifies over (\w+),", condition):
            if re.search(rf"forall|exists| {lone[1]} -", problem):
                return False
        elif condition.startswith("every object") or (
            condition.startswith("no goal") and re.search("forall|exists", problem)
        ):
            return False
    return True


@examples(20)
@given(pairs(parts=DECLARATIONS), st.data())
def test_plans_of_a_model_that_passes_are_plans_of_the_real_domain(pair, data):
    tasks = data.draw(st.lists(problems(pair[1], GOALS), min_size=2, max_size=3))
    claims = []  # each with its direction and its problems
    if passes(consam.assert_safe, *pair):
        claims.append(("assert_safe", pair, tasks))
    if passes(consam.assert_equivalent, *pair):
        claims += [("assert_equivalent", sides, tasks) for sides in (pair, pair[::-1])]
    if report := report_of(consam.verify, *pair):
        claims.append(("verify", pair, [t for t in tasks if meets(report.conditions, t)]))
    report = report_of(consam.compare, *pair)
    if report and not report.mapping:
        within = [task for task in tasks if meets(report.conditions, task)]
        claims += [("compare", sides, within) for sides in (pair, pair[::-1])]
    if report_of(consam.verify, *pair, problem=tasks[0]):
        assert keeps_the_claim(*pair, tasks[0])
        event("verify --problem")
    report = report_of(consam.compare, *pair, problem=tasks[0])
    if report and not report.mapping:
        assert keeps_the_claim(*pair, tasks[0])
        assert keeps_the_claim(*pair[::-1], tasks[0])
        event("compare --problem")
    for name, sides, within in claims:
        outcomes = [keeps_the_claim(*sides, problem) for problem in within]
        assert False not in outcomes, name
        if any(outcomes):
            event(name)


@st.composite
def observations(draw, real):
    """A problem, and some calls from its initial state, each with the state that it is tried in."""
    problem = draw(problems(real))
    task = Task(real, problem)
    state, tried = task.init, []
    calls = draw(st.lists(st.sampled_from(task.calls), max_size=8)) if task.calls else []
    for call in calls:
        after = task.outcome(call, state)
        tried.append((state, call, after))
        state = state if after is None else after
    return problem, task.init, tried


def as_trajectory(init, tried):
    def listed(atoms):
        return " ".join(f"({' '.join(atom)})" for atom in sorted(atoms))

    steps = (
        f"(operator: {listed([call])}) "
        f"(:transition_status ({'failure' if after is None else 'success'})) "
        f"(:state {listed(state if after is None else after)})"
        for state, call, after in tried
    )
    return f"((:init {listed(init)})\n{' '.join(steps)})"


def explains(domain, seen):
    for problem, _, tried in seen:
        task = Task(domain, problem)
        if any(task.outcome(call, state) != after for state, call, after in tried):
            return False
    return True


def neighbours(real):
    """With the same declarations, each domain that differs in one literal or effect."""
    yield real
    for i, act in enumerate(real.actions):
        variants = [replace(act, precondition=p) for p in _less_one(act.precondition)]
        variants += [replace(act, effects=e) for e in _less_one(act.effects)]
        for predicate, term, sign in LITERALS:
            literal = predicate, term, term, sign
            variants.append(replace(act, precondition=(*act.precondition, literal)))
            for j, (variable, _, result) in enumerate(act.effects):
                effect = variable, (literal,), result
                variants.append(
                    replace(act, effects=(*act.effects[:j], effect, *act.effects[j + 1 :]))
                )
            if all(result[0] != predicate for _, _, result in act.effects):
                variants.append(replace(act, effects=(*act.effects, (None, (), literal))))
        for variant in variants:
            yield replace(real, actions=(*real.actions[:i], variant, *real.actions[i + 1 :]))


LITERALS = [(p, term, sign) for p in "pqr" for term in ("?x", "?y") for sign in (True, False)]


def _less_one(parts):
    return [(*parts[:i], *parts[i + 1 :]) for i in range(len(parts))]


@examples(20)
@given(sketches(promised_actions()), st.data())
def test_plans_of_a_justified_model_are_plans_of_each_domain_that_explains_the_data(real, data):
    seen = data.draw(st.lists(observations(real), min_size=1, max_size=3))
    runs = [(as_trajectory(init, tried), problem) for problem, init, tried in seen]
    model = data.draw(st.none() | st.just(real) | changed(real, ["parameters", "precondition"]))
    model = str(model or consam.learn(str(real), runs, n=1).pddl)
    reachable = data.draw(st.booleans())
    try:
        report = consam.audit(model, runs, n=1, domain=str(real), reachable=reachable, timeout=20)
    except consam.InputError:
        event("refused")
        return
    event(report.verdict)
    starts = [problem for problem, _, _ in seen]
    tasks = starts if reachable else [*starts, data.draw(problems(real, GOALS))]
    if not report:
        return
    candidates = {str(domain) for domain in neighbours(real)}
    rivals = [rival for rival in sorted(candidates) if explains(rival, seen)]
    for problem in tasks:
        ours = Task(model, problem)
        our_plans = set(ours.plans(2))
        for rival in rivals:
            theirs = Task(rival, problem)
            assert not wrong_plans(ours, theirs)
            assert our_plans <= set(theirs.plans(2))


def test_the_truth_refutes_a_goal_that_means_two_things():
    body = "(:predicates (seen ?x)) (:action look :parameters (?x) :effect (seen ?x))"
    model, real = (f"(define (domain d) {c} {body})" for c in ("", "(:constants moon)"))
    problem = "(define (problem p) (:objects sun) (:goal (forall (?x) (seen ?x))))"
    assert keeps_the_claim(model, model, problem)
    assert keeps_the_claim(model, real, problem) is False
    with pytest.raises(AssertionError, match="no goal quantifies over moon"):
        consam.assert_safe(model, real)
