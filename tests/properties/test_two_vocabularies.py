"""From two texts in different vocabularies to the verdict on their plans, against enumeration."""

import re
from dataclasses import replace

from hypothesis import event, given
from hypothesis import strategies as st

import consam
from tests.properties.interpreter import Task
from tests.properties.texts import (
    ANY_ACTION,
    DERIVED,
    GOALS,
    changed,
    examples,
    problems,
    sketches,
)


def reworded(text):
    """Give the predicates each other's names, so that equal names are no guide."""
    return re.sub(r"\((p|r) ", lambda found: "(r " if found[1] == "p" else "(p ", text)


def can_follow(leader, follower):
    pairs = [(leader.init, follower.init)]
    for ours, theirs in pairs:
        if leader.is_goal(ours) and not follower.is_goal(theirs):
            return False
        for call in leader.calls:
            after = leader.outcome(call, ours)
            if after is None:
                continue
            answer = follower.outcome(call, theirs) if call in follower.calls else None
            if answer is None:
                return False
            if (after, answer) not in pairs:
                pairs.append((after, answer))
    return True


def same_parameters(sketch):
    lines = []
    for name, act in zip("ab", sketch.actions, strict=False):
        call = f"({' '.join([name, *dict(act.parameters)])})"
        lines.append(f"action {call} is {call}")
    return consam.Text("\n".join(lines))


@examples(40)
@given(sketches(ANY_ACTION, DERIVED), st.data())
def test_each_direction_agrees_with_enumeration(other, data):
    model = data.draw(changed(other, ["precondition", "effects", "types", "constants", "derived"]))
    theirs = data.draw(problems(other, GOALS))
    shares_the_problem = replace(model, actions=other.actions) == other and data.draw(st.booleans())
    ours = theirs if shares_the_problem else data.draw(problems(model, GOALS))
    texts = reworded(str(model)), reworded(ours)
    report = consam.compare(
        texts[0], str(other), problem=theirs, model_problem=texts[1], mapping=same_parameters(other)
    )
    event(report.verdict)
    tasks = Task(*texts), Task(other, theirs)
    assert report.forward.verdict == ("safe" if can_follow(*tasks) else "unsafe")
    assert report.backward.verdict == ("safe" if can_follow(*tasks[::-1]) else "unsafe")
