"""Run and judge a mutant of reference/algorithms. `mutants.py` runs this script.

`models` prints a digest of what the algorithms make of many data sets: where each model permits
its action, and with what outcome. A crash counts as an answer, unless all answers are crashes.
`claims` asks all the claims of `consam prove`, or those named, and prints how the mutant is lost:

    caught by a countermodel      Z3 has one, to a lemma about the translated source
    caught by a contract          a helper breaks its contract
    caught by a wrong model       when run, the code gives a wrong answer, or refuses valid data
    caught by a crash             a check raises an error
    caught by unknown code only   the translator, or a control's edit, does not fit the new code
    survived                      every claim holds
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations
from random import Random

from consam.proofs.support.claim import Claim
from consam.proofs.support.random_instances import Instance, random_instances
from consam.proofs.support.small_data_sets import (
    WHERE_DISJUNCTIONS_MATTER,
    on_three_fluents,
    on_two_fluents,
)
from consam.proofs.support.truth_tables import lifted_on_tables, reference_learner
from consam.reference.algorithms.algorithm_3 import conditional_sam
from consam.reference.assumption_errors import AssumptionError
from consam.reference.model import Call
from consam.reference.semantics import World

CRASHED = "crashed"


def outcomes(instance: Instance) -> Iterator[object]:
    """Yield the model's outcomes in observed states, and in states that differ by an atom."""
    model = instance.by(conditional_sam)
    rng = Random(0)
    for run in instance.data[:4]:
        world = World(model.signature, run.objects)
        step = run.steps[0]
        calls = [*permutations(step.call.args), step.call.args[:1] * len(step.call.args)]
        atoms = world.atoms()
        changes = [set(), *({atom} for atom in rng.sample(atoms, min(len(atoms), 6)))]
        for args in calls:
            for change in changes:
                after = world.outcome(model, Call("a", args), step.before ^ change)
                yield after is not None and sorted(after)


def answers() -> Iterator[str]:
    """Yield what the algorithms make of each data set, as text."""
    tasks: list[Callable[[], object]] = [
        partial(learner, e.data.pairs(), len(e.data.after), e.n)
        for e in (*on_two_fluents()[::5], *on_three_fluents(3, 1)[::100], WHERE_DISJUNCTIONS_MATTER)
        for learner in (reference_learner, lifted_on_tables(conditional_sam))
    ]
    tasks += [partial(lambda instance: list(outcomes(instance)), x) for x in random_instances(60)]
    for task in tasks:
        try:
            yield repr(task())
        except AssumptionError:
            yield "rejected"
        except Exception:
            yield CRASHED


def how_it_is_lost(names: list[str]) -> str:
    """Name the first real loss of a claim. Unknown code counts only if there is no such loss."""
    from consam.proofs.catalogue import MODULES, CheckCrashedError, check_claims

    outcome = "survived"
    for name in names or MODULES:
        try:
            claims = check_claims([name], thorough=False).claims
        except CheckCrashedError as crash:
            refuses_valid_data = isinstance(crash.__cause__, AssumptionError)
            return "caught by a wrong model" if refuses_valid_data else "caught by a crash"
        for claim in claims:
            if claim.was_checked and not claim.confirmed:
                return f"caught by {_evidence_against(claim)}"
            if not claim.holds:
                outcome = "caught by unknown code only"
    return outcome


def _evidence_against(claim: Claim) -> str:
    if claim.kind != "proved":
        return "a wrong model"
    return "a countermodel" if "not proved" in claim.fault else "a contract"


if __name__ == "__main__":
    if sys.argv[1] == "claims":
        print(how_it_is_lost(sys.argv[2:]))
    else:
        found = list(answers())
        if set(found) == {CRASHED}:
            sys.exit(1)
        print(hashlib.sha256("".join(found).encode()).hexdigest())
