"""From a domain and trajectories, as text, to what `learn` and `audit` say of them."""

from dataclasses import replace

from hypothesis import event, given
from hypothesis import strategies as st

import consam
from tests.properties.texts import changed, examples, formulas, problems, promised_actions, sketches
from tests.properties.truth import Alone, Both, faults_anywhere

REAL = sketches(promised_actions())


@st.composite
def trials(draw, real, partial=False, silent_failures=False):
    """Trajectories with their problems; and each call that was tried, with its outcome."""

    def listed(state):
        if not partial:
            return " ".join(map(str, sorted(state)))
        seen = (atom for atom in alone.world.atoms() if draw(st.integers(0, 3)) < 3)
        return " ".join(str(atom) if atom in state else f"(not {atom})" for atom in seen)

    runs, tried = [], []
    for problem in draw(st.lists(problems(real), min_size=1, max_size=3)):
        alone = Alone(real, problem)
        state, lines = alone.init, [f"((:init {listed(alone.init)})"]
        calls = []
        if alone.calls:
            calls = draw(st.lists(st.sampled_from(alone.calls), min_size=1, max_size=6))
        for call in calls:
            after = alone.steps(state).get(call)
            tried.append((problem, state, call, after))
            state, status = (state, "failure") if after is None else (after, "success")
            mark = "" if silent_failures else f"(:transition_status ({status}))"
            lines.append(f"(operator: {call}) {mark} (:state {listed(state)})")
        runs.append(("\n".join(lines) + ")", problem))
    return runs, tried


def replays(model, tried):
    return all(
        Alone(model, problem).steps(state).get(call) == after
        for problem, state, call, after in tried
    )


@examples(30)
@given(REAL, st.data())
def test_a_learned_model_replays_the_data_and_is_safe(real, data):
    runs, tried = data.draw(trials(real))
    model = consam.learn(str(real), runs, n=1).pddl
    assert replays(model, tried)
    assert not faults_anywhere(model, real, {})[0]


@examples(30)
@given(REAL, st.booleans(), st.booleans(), st.booleans(), st.data())
def test_the_options_are_safe_together(real, partial, silent_failures, uniform, data):
    options = {"partial": partial, "silent_failures": silent_failures}
    runs, tried = data.draw(trials(real, **options))
    uniform = uniform and consam.assumptions(str(real)).domains[0].uniform
    model = consam.learn(str(real), runs, n=1, uniform=uniform, **options).pddl
    event(f"permits a step: {any(Alone(model, p).steps(state) for p, state, _, _ in tried)}")
    assert not faults_anywhere(model, real, {})[0]


@examples(30)
@given(REAL, formulas("pqr"), formulas("pqr"), st.data())
def test_past_the_promise_no_model_permits_a_step_that_failed(real, one, two, data):
    real = replace(real, actions=(replace(real.actions[0], precondition=(("or", one, two),)),))
    runs, tried = data.draw(trials(real))
    try:
        model = consam.learn(str(real), runs, n=1, k=data.draw(st.integers(0, 1))).pddl
    except consam.AssumptionError as error:
        event(type(error).__name__)
        return
    assert replays(model, tried)


@examples(30)
@given(REAL, st.data())
def test_a_justified_model_is_safe_in_the_reachable_states(real, data):
    runs, _ = data.draw(trials(real))
    model = replace(real, actions=data.draw(st.just(real) | changed(real)).actions)
    try:
        report = consam.audit(str(model), runs, n=1, reachable=True, timeout=20)
    except consam.InputError:  # its parameters do not fit the calls
        return
    event(report.verdict)
    assert report.verdict != "undecided"
    if report and [a.parameters for a in model.actions] == [a.parameters for a in real.actions]:
        assert not any(Both(model, real, problem, {}, None).goes_wrong(0) for _, problem in runs)
