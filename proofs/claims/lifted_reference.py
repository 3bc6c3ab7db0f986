"""Algorithms 3 and 4 are safe, and their model replays its data, with k = 0, 1 and 2.

The translator does not reach them, so this is no proof for all sizes. For each sampled data set,
one query covers every real action within the paper's assumptions, in a small universe.
"""

from functools import partial

from consam.proofs.support.any_domain import Promise, question
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.mutants import (
    WITHOUT_LINE_13,
    WITHOUT_LINE_17,
    Algorithm,
    Edits,
    lifted_with,
)
from consam.proofs.support.random_instances import Instance, random_instances
from consam.proofs.support.small_data_sets import equals_the_reference, on_two_fluents
from consam.proofs.support.solvers import is_unsatisfiable, z3_says
from consam.proofs.support.truth_tables import lifted_on_tables
from consam.reference.algorithms.algorithm_3 import conditional_sam
from consam.reference.algorithms.binding import GroundedAction, Schema
from consam.reference.assumption_errors import AmbiguousBindingError
from consam.reference.logic import Atom, Variable
from consam.reference.model import Signature, State
from consam.reference.semantics import World
from consam.simulation.replay import replay_steps

OBJECTS = 4
CONTROLS = {
    "sets of one variable only": {"range(1, a.k + 1)": "range(1, min(a.k, 1) + 1)"},
    "without the guard of line 15": WITHOUT_LINE_13,
    "without the guard of line 17": WITHOUT_LINE_17,
    "Rule 1 if all groundings are false": {"if any(not is_in": "if all(not is_in"},
}


def is_safe_and_replays(algorithm: Algorithm, instance: Instance) -> bool:
    real, data, settings = instance
    model = instance.by(algorithm)
    promise = Promise(
        n=settings.n,
        k=settings.k,
        universal=instance.quantified_types,
        disjunctive=settings.disjunctive,
        paper=True,
    )
    explained, unsafe = question(real.signature, promise, data, model.actions["a"], OBJECTS)
    # Were the data explained by no action, the second query would be empty.
    is_safe = z3_says(explained) == "sat" and is_unsatisfiable(unsafe)
    return is_safe and replay_steps(model, data).exact


def refuses_an_ambiguous_step(algorithm: Algorithm) -> bool:
    """Try a step whose add of (lit hall) is both (lit ?here) and (lit ?there)."""
    parameters = Variable("?here", "room"), Variable("?there", "room")
    signature = Signature("d", {"room": ("object",)}, {}, {"lit": parameters[:1]}, {})
    schema = Schema(parameters, (), 0)
    world = World(signature, {"hall": "room"})
    call = GroundedAction(schema, {"?here": "hall", "?there": "hall"}, world)
    step = State(), "a", call, State([Atom("lit", ("hall",))])
    try:
        algorithm([step], signature, {"a": schema}, 0)
    except AmbiguousBindingError:
        return True
    return False


def equals_algorithm_1(algorithm: Algorithm) -> bool:
    return equals_the_reference(lifted_on_tables(algorithm), on_two_fluents())


def check(thorough: bool) -> list[Claim]:
    drawn = [x._replace(data=x.data[:3]) for x in random_instances(300 if thorough else 40)]
    confirmed = all(is_safe_and_replays(conditional_sam, instance) for instance in drawn)

    def is_unsafe(edits: Edits) -> bool:
        algorithm = lifted_with(edits)
        return not all(is_safe_and_replays(algorithm, instance) for instance in drawn)

    guessing = {"len(matching) > 1": "False"}
    disjunctive = {"disjunctive: bool = False,": "disjunctive: bool = True,"}
    controls = tried(
        {
            **{name: partial(is_unsafe, edits) for name, edits in CONTROLS.items() if confirmed},
            "an ambiguous binding is guessed": lambda: (
                not refuses_an_ambiguous_step(lifted_with(guessing))
            ),
            "antecedents may be disjunctions": lambda: (
                not equals_algorithm_1(lifted_with(disjunctive))
            ),
        }
    )
    return [
        Claim(
            name="lifted-reference",
            statement=(
                "Algorithms 3 and 4 replay their data, and no real action within the paper's "
                "assumptions that does so too disagrees with their model. They refuse a step whose "
                "binding is ambiguous. With no parameters, they equal Algorithms 1 and 2."
            ),
            kind="sampled",
            extent=(
                f"on {len(drawn)} seeded data sets, with n and k from 0 to 2; on each, for all "
                f"real actions with up to {OBJECTS} objects; the equality on all data on 2 fluents"
            ),
            code="Algorithms 3 and 4",
            confirmed=(
                confirmed
                and refuses_an_ambiguous_step(conditional_sam)
                and equals_algorithm_1(conditional_sam)
            ),
            controls=controls,
            details={"data sets": len(drawn)},
        )
    ]
