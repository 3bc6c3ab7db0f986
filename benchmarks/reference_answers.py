"""The two halves of a trial of a mutant of reference/algorithms, for mutants.py.

`models` prints a digest of what the algorithms make of many data sets: where each model permits
its action, and with what outcome. A crash counts as an answer, unless all answers are crashes.
`claims` prints the first claim of `consam prove` that does not hold, of all or of those named,
or "survived".
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations
from random import Random

from consam.proofs.support.lessons import Lesson, lessons
from consam.proofs.support.tables import lifted_on_tables, reference_learner
from consam.proofs.support.tiny_models import (
    WHERE_DISJUNCTIONS_MATTER,
    on_three_fluents,
    on_two_fluents,
)
from consam.reference.algorithms.algorithm_3 import conditional_sam
from consam.reference.errors import AssumptionError
from consam.reference.model import Call
from consam.reference.semantics import World

CRASHED = "crashed"


def outcomes(lesson: Lesson) -> Iterator[object]:
    """In each observed state, and in states that differ from one in an atom."""
    model, chance = lesson.by(conditional_sam), Random(0)
    for run in lesson.data[:4]:
        world, step = World(model.signature, run.objects), run.steps[0]
        calls = [*permutations(step.call.args), step.call.args[:1] * len(step.call.args)]
        atoms = world.atoms()
        changes = [set(), *({atom} for atom in chance.sample(atoms, min(len(atoms), 6)))]
        for args in calls:
            for change in changes:
                after = world.outcome(model, Call("a", args), step.before ^ change)
                yield after is not None and sorted(after)


def answers() -> Iterator[str]:
    tasks: list[Callable[[], object]] = [
        partial(learner, e.data.pairs(), len(e.data.after), e.n)
        for e in (*on_two_fluents()[::5], *on_three_fluents(3, 1)[::100], WHERE_DISJUNCTIONS_MATTER)
        for learner in (reference_learner, lifted_on_tables(conditional_sam))
    ]
    tasks += [partial(lambda lesson: list(outcomes(lesson)), x) for x in lessons(60)]
    for task in tasks:
        try:
            yield repr(task())
        except AssumptionError:
            yield "rejected"
        except Exception:
            yield CRASHED


def first_lost_claim(names: list[str]) -> str:
    from consam.proofs.catalogue import MODULES, check_claims

    lost = (name for name in names or MODULES if not check_claims([name], thorough=False))
    return next((f"caught by {name}" for name in lost), "survived")


if __name__ == "__main__":
    if sys.argv[1] == "claims":
        print(first_lost_claim(sys.argv[2:]))
    elif set(found := list(answers())) == {CRASHED}:
        sys.exit(1)
    else:
        print(hashlib.sha256("".join(found).encode()).hexdigest())
