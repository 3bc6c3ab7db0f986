"""Options that meet in the data: each good verdict is held against the plain interpreter."""

import tempfile
from dataclasses import replace
from itertools import combinations

from hypothesis import event, given
from hypothesis import strategies as st

import consam
from tests.properties.interpreter import Task
from tests.properties.texts import changed, examples, problems, promised_actions, sketches

REAL = sketches(promised_actions())


def text_of(words):
    return f"({' '.join(words)})"


def atoms_of(task):
    return [
        (name, *binding.values())
        for name, parameters in task.places.items()
        for binding in task.bindings(
            [word for v, types in parameters for word in (v, "-", ["either", *types])], {}
        )
    ]


def logged(task, choices, *, shown=None, marked=True):
    """Return the text of a walk whose calls the choices pick. `shown` makes its states partial."""

    def listing(state):
        if shown is None:
            return " ".join(map(text_of, sorted(state)))
        seen = (atom for atom in atoms_of(task) if shown())
        return " ".join(text_of(a) if a in state else f"(not {text_of(a)})" for a in seen)

    state, calls = task.init, task.calls
    lines = [f"((:init {listing(state)})"]
    if not calls:
        choices = ()
    for choice in choices:
        call = calls[choice % len(calls)]
        after = task.outcome(call, state)
        status = "failure" if after is None else "success"
        state = state if after is None else after
        mark = f"(:transition_status ({status}))" if marked else ""
        lines.append(f"(operator: {text_of(call)}) {mark} (:state {listing(state)})")
    return "\n".join(lines) + ")"


def unsafe_steps(model, real, problem):
    """Return each call and state of the problem's objects at which the model is not safe."""
    ours, theirs = Task(model, problem), Task(real, problem)
    atoms = atoms_of(theirs)
    states = (frozenset(true) for n in range(len(atoms) + 1) for true in combinations(atoms, n))
    calls = ours.calls
    return [
        (call, state)
        for state in states
        for call in calls
        if ours.outcome(call, state) not in (None, theirs.outcome(call, state))
    ]


WALKS = st.lists(st.integers(0, 30), min_size=2, max_size=8)


@st.composite
def partial_audits(draw):
    """Draw a real domain, a model that lacks its second action, a problem and a partial log."""
    real = draw(REAL)
    real = replace(real, actions=(real.actions[0], draw(promised_actions())))
    model = replace(real, actions=real.actions[:1])
    model = draw(st.just(model) | changed(model, ["precondition", "effects"]))
    problem = draw(problems(real))
    log = logged(Task(real, problem), draw(WALKS), shown=lambda: draw(st.integers(0, 5)) < 5)
    return str(real), str(model), problem, log


LAMP = """(define (domain d) (:predicates (p) (q))
(:action a :parameters () :precondition (not (p)) :effect (and (p) {}))
{})"""


def check_partial_audit(real, model, problem, log, **promise):
    report = consam.audit(model, [(log, problem)], partial=True, domain=real, **promise)
    if report:
        assert unsafe_steps(model, real, problem) == []
    return report.verdict


@examples(25)
@given(partial_audits())
def test_a_model_that_lacks_an_action_is_justified_by_partial_states_only_if_safe(case):
    event(check_partial_audit(*case, n=1))


def test_what_a_missing_action_did_is_not_credited_to_the_next_step():
    real = LAMP.format("", "(:action b :parameters () :effect (q))")
    problem = "(define (problem x) (:domain d) (:init) (:goal (and)))"
    log = """((:init (not (p)) (not (q))) (operator: (b)) (:state (not (p)) (q))
    (operator: (a)) (:state (p) (q)))"""
    model = LAMP.format("(q)", "").replace("(not (p))", "(and (not (p)) (not (q)))")
    assert check_partial_audit(real, model, problem, log, n=0, k=0) == "undecided"


@st.composite
def logs_without_problems(draw):
    """Draw an untyped domain, whose objects need no problem file, and a log with no statuses."""
    real = replace(draw(REAL), types={})
    problem = draw(problems(real))
    task = Task(real, problem)
    return str(real), problem, [logged(task, draw(WALKS), marked=False) for _ in range(2)]


@examples(25)
@given(logs_without_problems(), st.booleans())
def test_a_model_learned_with_no_problem_file_is_safe_under_silent_failures(case, uniform):
    real, problem, logs = case
    uniform = uniform and consam.assumptions(real).domains[0].uniform
    model = consam.learn(real, logs, n=1, silent_failures=True, uniform=uniform)
    assert unsafe_steps(model.pddl, real, problem) == []
    assert consam.audit(real, logs, n=1, silent_failures=True).observed.wrong == []


HOUSE = """(define (domain d) (:predicates (shut ?w) (away) (alarm) (locked) (lit))
(:action a :parameters () :precondition (forall (?w) (shut ?w))
 :effect (and (locked) (not (lit)) (when (away) (alarm)))))"""
HOUSE_LOGS = [
    f"((:init (shut w) {before}) (operator: (a)) (:state (shut w) {after}))"
    for before, after in [
        ("", "(locked)"),
        ("(away) (alarm)", "(away) (alarm) (locked)"),
        ("(locked) (lit)", "(locked)"),
        ("(away) (locked)", "(away) (locked)"),  # This failed, as another window was open.
    ]
]


def test_an_unchanged_step_is_no_success_where_an_unlisted_object_may_have_broken_it():
    model = consam.learn(HOUSE, HOUSE_LOGS, n=1, silent_failures=True)
    problem = "(define (problem x) (:domain d) (:objects w) (:init) (:goal (and)))"
    assert unsafe_steps(model.pddl, HOUSE, problem) == []


def test_such_a_step_does_not_contradict_the_real_domain():
    assert consam.audit(HOUSE, HOUSE_LOGS, n=1, silent_failures=True).observed.wrong == []


def test_such_a_step_justifies_no_model_that_takes_it_for_a_success():
    model = consam.learn(HOUSE, HOUSE_LOGS, n=1)
    assert consam.audit(model, HOUSE_LOGS, n=1, silent_failures=True).verdict == "unjustified"


class Interpreted:
    """Runs a task behind `reset` and `step`. A silent one answers a failure with the same state."""

    def __init__(self, task, silent):
        self.task, self.silent = task, silent

    def reset(self, _):
        self.state = self.task.init
        return list(map(text_of, self.state))

    def step(self, text):
        after = self.task.outcome(tuple(text[1:-1].split()), self.state)
        if after is None and not self.silent:
            return None
        self.state = self.state if after is None else after
        return list(map(text_of, self.state))


def differences(model, real, problem, only_changes):
    """Return each reachable state and call on which the model is not the real domain."""
    ours, theirs = Task(model, problem), Task(real, problem)
    states, found = [theirs.init], []
    for state in states:
        for call in theirs.calls:
            after = theirs.outcome(call, state)
            allowed = [after, None] if only_changes and after == state else [after]
            if ours.outcome(call, state) not in allowed:
                found.append((state, call))
            if after is not None and after not in states:
                states.append(after)
    return found


@examples(18)
@given(REAL, st.permutations([True, False]), st.booleans(), st.data())
def test_a_record_that_is_resumed_under_other_flags_gives_an_exact_model(
    real, silent_runs, hides_failures, data
):
    """Each action needs `(q)`, which the first problem lacks, so the record is full of failures."""
    needs_q = ("q", "", "", True)
    actions = (replace(a, precondition=(needs_q, *a.precondition[:1])) for a in real.actions)
    real = replace(real, actions=tuple(actions))
    is_uniform = consam.assumptions(str(real)).domains[0].uniform
    with tempfile.TemporaryDirectory() as record:
        for silent, fact in zip(silent_runs, ["", "(q)"], strict=True):
            problem = data.draw(problems(real)).replace("(q)", "")
            problem = problem.replace("(:init", f"(:init {fact}")
            simulator = Interpreted(Task(real, problem), silent and hides_failures)
            uniform = is_uniform and data.draw(st.booleans())
            options = {"n": 1, "silent_failures": silent, "uniform": uniform, "record": record}
            report = consam.explore(str(real), problem, simulator, **options)
            assert report.verdict == "exact"
            assert differences(report.pddl, real, problem, only_changes=silent) == []
            assert unsafe_steps(report.pddl, real, problem) == []
