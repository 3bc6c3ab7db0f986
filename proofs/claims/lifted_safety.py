"""The lifted model is safe for every real domain that is within the promise and replays the data.

For a signature, a promise and a data set, one query asks whether any such domain disagrees with
the model in a small universe. Signatures and promises are swept; data sets are drawn.
"""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import product
from random import Random

from consam.checkers.conformance.generation.wide import wide_domain
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Text
from consam.learning.learner import learn, replay_samples
from consam.learning.schema_assembly import Part, lift
from consam.learning.settings import Settings
from consam.learning.uniform import Schema
from consam.proofs.support.any_domain import Promise, Question, question
from consam.proofs.support.claim import Claim, tried
from consam.proofs.support.planting import Fault, replaced
from consam.proofs.support.solvers import is_unsatisfiable, z3_says
from consam.reference.logic import TRUE
from consam.reference.model import Action, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.random_walk import walk
from consam.system.wording import counted

OBJECTS = 3
STEPS = 4
SIGNATURES = {
    "untyped": "(:predicates (p ?a) (q)) (:action a :parameters (?x ?y))",
    "flat types": (
        "(:types s t) (:predicates (p ?a - s) (q ?a - t)) (:action a :parameters (?x - s))"
    ),
    "nested types": "(:types s - t) (:predicates (p ?a - t) (q)) (:action a :parameters (?x - t))",
    "loose atoms": "(:types s u - t) (:predicates (p ?a - s) (q)) (:action a :parameters (?x - t))",
    "a type in no predicate": "(:types s t) (:predicates (p ?a - s) (q)) (:action a)",
    "no atom without a variable": "(:types s - t) (:predicates (p ?a - s)) (:action a)",
    "a constant": (
        "(:types s - t) (:constants c - s) (:predicates (p ?a - s) (q)) (:action a "
        ":parameters (?x - t))"
    ),
    "a relation": "(:types s) (:predicates (p ?a ?b - s)) (:action a :parameters (?x - s))",
}
WITH_REPEATS = {
    "three arguments": "(:predicates (p ?a)) (:action a :parameters (?x ?y ?z))",
    "a constant as an argument": "(:constants c) (:predicates (p ?a)) (:action a :parameters (?x))",
}
"""Signatures that are tried only with --uniform, where the patterns share what they learn."""
ActionLearner = Callable[[Signature, Sequence[Trajectory], Settings], Action]


def signature_of(declarations: str) -> Signature:
    return read_domain(Text(f"(define (domain small) {declarations})")).signature


def promises(signature: Signature, uniform: bool) -> Iterator[Settings]:
    """Yield every combination of the options, except those in which one has no effect."""
    some_type = [*signature.types, "object"][0]
    for n, k, universal, listed, disjunctive, clauses in product(
        range(3), range(3), *[(False, True)] * 3, (1, 2)
    ):
        if (n or not listed) and (n > 1 or not disjunctive):
            yield Settings(
                n=n,
                k=k,
                universal={"a": [some_type]} if universal else {},
                disjunctive=bool(disjunctive),
                antecedents={"a": ["p"]} if listed else {},
                clauses=clauses,
                uniform=uniform,
            )


def draw_data(rng: Random, signature: Signature, settings: Settings) -> list[Trajectory]:
    """Draw single steps of a real domain, each in its own universe. Some types stay empty."""
    kinds = sorted(signature.below("object"))
    wanted = rng.randint(1, STEPS)
    found: list[Trajectory] = []
    while not found:
        real = wide_domain(rng, signature, settings)
        populated = rng.choices(kinds, k=len(kinds))
        for _ in range(3 * wanted):
            world = World(
                signature,
                {f"o{i}": rng.choice(populated) for i in range(rng.randint(1, OBJECTS))},
            )
            state = frozenset(atom for atom in world.atoms() if rng.random() < 0.5)
            steps = tuple(walk(real, world, state, 1, rng.getrandbits(32)))
            if steps:
                found.append(Trajectory(world.objects, state, steps))
    return found[:wanted]


def ask(
    learner: ActionLearner, signature: Signature, data: Sequence[Trajectory], settings: Settings
) -> Question:
    """Run the learner, and build the queries about the safety of its model."""
    promise = Promise(
        n=settings.n,
        k=settings.k,
        universal=settings.universal.get("a"),
        antecedents=settings.antecedents.get("a"),
        disjunctive=settings.disjunctive,
        clauses=settings.clauses,
        uniform=settings.uniform,
    )
    return question(signature, promise, data, learner(signature, data, settings), OBJECTS)


def general(signature: Signature, data: Sequence[Trajectory], settings: Settings) -> Action:
    """Return the action that the general learner finds, with no fault planted."""
    return learn(signature, data, settings).domain.actions["a"]


def _drops_idle_scopes(
    signature: Signature, data: Sequence[Trajectory], settings: Settings
) -> Action:
    """Plant a fault: forget the quantified variables that no result uses."""
    parts = learn(signature, data, settings).parts["a"]
    kept = [
        p._replace(scopes={s: a for s, a in p.scopes.items() if s.result_atoms or not s.variables})
        for p in parts
    ]
    return lift("a", signature, kept)


def _with_faulty_schema(faulty_part: Callable[..., Part]) -> ActionLearner:
    """Return the general learner with a fault in --uniform, and without its own last check."""
    faults = Fault(Schema.part, faulty_part), Fault(replay_samples, lambda *_: None)

    def learner(signature: Signature, data: Sequence[Trajectory], settings: Settings) -> Action:
        with replaced(*faults):
            return general(signature, data, settings)

    return learner


def _without_guards_for_repeats(shipped: Callable[..., Part], *args: object) -> Part:
    part = shipped(*args)
    scopes = {scope: replace(safe, repeats=TRUE) for scope, safe in part.scopes.items()}
    return part._replace(scopes=scopes)


def _without_equalities(shipped: Callable[..., Part], schema: Schema, *args: object) -> Part:
    forgetful = copy(schema)
    forgetful.equalities = []
    return shipped(forgetful, *args)


class _BlindToTypes(Settings):
    """Plants a fault: calls are never told apart by the exact types of their arguments."""

    def tells_types(self, action: str) -> bool:
        return False


def _ignores_argument_types(
    signature: Signature, data: Sequence[Trajectory], settings: Settings
) -> Action:
    return general(signature, data, _BlindToTypes(**vars(settings)))


def _ignores_clauses(
    signature: Signature, data: Sequence[Trajectory], settings: Settings
) -> Action:
    return general(signature, data, replace(settings, clauses=1))


CONTROLS: dict[str, tuple[ActionLearner, str, Settings]] = {
    "no scope for a type that no predicate takes": (
        _drops_idle_scopes,
        "a type in no predicate",
        Settings(0, 1),
    ),
    "no scope for a type that fits no place": (_drops_idle_scopes, "loose atoms", Settings(0, 1)),
    "an argument's own type ignored": (
        _ignores_argument_types,
        "loose atoms",
        Settings(1, 1, {"a": []}),
    ),
    "with --uniform, no guard for arguments that repeat": (
        _with_faulty_schema(_without_guards_for_repeats),
        "untyped",
        Settings(0, 0, uniform=True),
    ),
    "with --uniform, no equality in the precondition": (
        _with_faulty_schema(_without_equalities),
        "three arguments",
        Settings(0, 0, uniform=True),
    ),
    "clauses ignored": (_ignores_clauses, "untyped", Settings(0, 0, clauses=2)),
}


def is_refuted(learner: ActionLearner, name: str, settings: Settings) -> bool:
    """Tell whether a faulty learner is shown unsafe, on some of 1,000 seeded data sets."""
    signature = signature_of((SIGNATURES | WITH_REPEATS)[name])
    data_sets = (draw_data(Random(seed), signature, settings) for seed in range(1000))
    return any(
        z3_says(ask(learner, signature, data, settings).unsafe) == "sat" for data in data_sets
    )


def check(thorough: bool) -> list[Claim]:
    rounds = 4 if thorough else 1
    queries = 0
    failures = []
    for name, declarations in (SIGNATURES | WITH_REPEATS).items():
        signature = signature_of(declarations)
        options = [] if name in WITH_REPEATS else list(promises(signature, uniform=False))
        options += [s for s in promises(signature, uniform=True) if thorough or s.k < 2]
        for (i, settings), seed in product(enumerate(options), range(rounds)):
            data = draw_data(Random(f"{name}-{i}-{seed}"), signature, settings)
            explained, unsafe = ask(general, signature, data, settings)
            queries += 1
            # Were the data explained by no domain, the second query would be empty.
            if z3_says(explained) != "sat" or not is_unsatisfiable(unsafe):
                failures.append(f"{name}, {settings}, seed {seed}")
    return [
        Claim(
            name="lifted-safety",
            statement=(
                "On the data sets tried, no real domain that is within the promise and replays the "
                "data disagrees with the general learner's model."
            ),
            kind="sampled",
            extent=(
                f"on {counted(rounds, 'seeded data set')} of up to {STEPS} steps for each of "
                f"{queries // rounds} settings; on each, for all real domains with up to {OBJECTS} "
                "objects"
            ),
            code="the general learner",
            confirmed=not failures,
            controls=tried(
                {name: partial(is_refuted, *control) for name, control in CONTROLS.items()}
            ),
            details={"queries": queries, "failures": failures},
        )
    ]
