"""From a model and a log, as text, to the verdict of `audit --replay`."""

from dataclasses import replace
from itertools import combinations

from hypothesis import event, given
from hypothesis import strategies as st

import consam
from tests.properties.interpreter import Task
from tests.properties.test_what_data_know import atoms_of, text_of
from tests.properties.texts import ANY_ACTION, examples, problems, sketches


def explains(model, init, attempts, silent):
    """Tell whether the model, run from `init`, gives each outcome and each listing."""
    state = init
    for call, failed, listing in attempts:
        after = model.outcome(call, state)
        if not silent and (after is None) != failed:
            return False
        state = state if after is None else after
        if any((atom in state) != true for atom, true in listing.items()):
            return False
    return True


def listed(listing):
    return " ".join(text_of(a) if true else f"(not {text_of(a)})" for a, true in listing.items())


@st.composite
def rewritten(draw, action):
    """Draw the action with another precondition, other effects, or both."""
    other = draw(ANY_ACTION)
    parts = draw(st.sampled_from([("precondition", "effects"), ("effects",), ("precondition",)]))
    return replace(action, **{part: getattr(other, part) for part in parts})


@examples(60)
@given(sketches(ANY_ACTION), st.booleans(), st.booleans(), st.data())
def test_a_log_is_consistent_just_if_some_initial_state_explains_it(real, partial, silent, data):
    problem = data.draw(problems(real))
    model = replace(real, actions=tuple(data.draw(rewritten(action)) for action in real.actions))
    system = Task(real, problem)
    atoms = atoms_of(system)
    if not system.calls:
        return

    def observed(state):
        return {a: a in state for a in atoms if not partial or data.draw(st.booleans())}

    state, first = system.init, observed(system.init)
    attempts, lines = [], [f"((:init {listed(first)})"]
    for call in data.draw(st.lists(st.sampled_from(system.calls), min_size=1, max_size=5)):
        after = system.outcome(call, state)
        state = state if after is None else after
        attempts.append((call, after is None, observed(state)))
        status = f"(:transition_status ({'failure' if after is None else 'success'}))"
        mark = "" if silent else status
        lines.append(f"(operator: {text_of(call)}) {mark} (:state {listed(attempts[-1][2])})")

    unknown = [atom for atom in atoms if atom not in first]
    known = frozenset(atom for atom in first if first[atom])
    starts = (known.union(c) for n in range(len(unknown) + 1) for c in combinations(unknown, n))
    ours = Task(model, problem)
    fits = any(explains(ours, init, attempts, silent) for init in starts)
    log = [("\n".join(lines) + ")", problem)]
    report = consam.audit(str(model), log, replay=True, partial=partial, silent_failures=silent)
    event(f"{partial=}, {report.verdict}")
    assert report.verdict == ("consistent" if fits else "contradicted")
