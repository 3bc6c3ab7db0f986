"""Draw random domains within the paper's assumptions, with data, for Algorithms 3 and 4.

The parameters are rooms, and the variables are balls and cats, so the binding assumption holds.
"""

from collections.abc import Iterator
from itertools import combinations, product
from random import Random
from typing import NamedTuple

from consam.checkers.conformance.generation.steps import random_trajectories
from consam.formats.pddl_reader import read_signature
from consam.formats.pddl_writer import format_signature
from consam.formats.text import Text
from consam.learning.paper import require_supported, uqv_types
from consam.learning.settings import Settings
from consam.proofs.support.mutants import Algorithm
from consam.reference.logic import Atom, Literal, Variable, conjoin, disjoin, forall
from consam.reference.model import Action, Domain, Effect, Parameters, Signature
from consam.reference.trajectories import Trajectory

PROMISES = [
    *(Settings(n, k) for n, k in product(range(3), repeat=2)),
    Settings(2, 1, disjunctive=True),
]
_VARIABLES = Variable("?b", "ball"), Variable("?c", "cat")
_PARAMETER_TYPES = [(), ("room",), ("room", "room"), ("ball", "room"), ("cat",), ("ball",)]


class Instance(NamedTuple):
    """Holds a real domain of one action, trajectories of it, and the promise that it keeps."""

    real: Domain
    data: list[Trajectory]
    settings: Settings

    @property
    def quantified_types(self) -> list[str]:
        return uqv_types("a", self.real.signature, self.settings)

    @property
    def is_populated(self) -> bool:
        return all(_is_populated(run, self.settings.k) for run in self.data)

    def by(self, algorithm: Algorithm) -> Domain:
        """Return the domain that Algorithm 3, or a variant of it, learns from the data."""
        signature = self.real.signature
        settings = self.settings
        triplets, schemas = require_supported(signature, self.data, settings)
        actions = algorithm(triplets, signature, schemas, settings.n, settings.disjunctive)
        return Domain(signature, actions)


def _is_populated(run: Trajectory, k: int) -> bool:
    """Tell whether the trajectory has k objects of each quantified type."""
    return all([*run.objects.values()].count(variable.type) >= k for variable in _VARIABLES)


def random_instances(number: int) -> list[Instance]:
    """Draw equally many instances for each promise. At least half of them are populated."""
    return [_random_instance(seed) for seed in range(number)]


def _random_instance(seed: int) -> Instance:
    rng = Random(seed)
    settings = PROMISES[seed % len(PROMISES)]
    needed = settings.k if seed // len(PROMISES) % 2 else 0
    while True:
        signature = _signature(rng)
        if seed % 3:  # in a user's file, two equal names may or may not be one object
            signature = read_signature(Text(format_signature(signature)))
        real = Domain(signature, {"a": _action(rng, signature, settings)})
        runs = (
            piece
            for run in random_trajectories(rng, real, rng.choice([2, 6, 20]))
            for piece in run.pieces(lambda step: len({*step.call.args}) == len(step.call.args))
        )
        data = [run for run in runs if run.steps and _is_populated(run, needed)]
        if data:
            return Instance(real, data, settings)


def _signature(rng: Random) -> Signature:
    shapes = [("ball", "cat"), *rng.sample(_PARAMETER_TYPES, 2)]
    predicates = {
        name: tuple(Variable(f"?x{i}", type_) for i, type_ in enumerate(shape))
        for name, shape in zip("pqr", shapes, strict=True)
    }
    parameters = (Variable("?here", "room"), Variable("?there", "room"))[: rng.randint(1, 2)]
    types = dict.fromkeys(("ball", "cat", "room"), ("object",))
    return Signature("d", types, {}, predicates, {"a": parameters})


def _action(rng: Random, signature: Signature, settings: Settings) -> Action:
    """Draw an action with at most one effect on each atom, so that none conflict."""
    parameters = signature.actions["a"]
    required = []
    effects = []

    def atoms(variables: Parameters) -> Iterator[Atom]:
        for predicate, declared in signature.predicates.items():
            terms = [[v.name for v in parameters + variables if v.type == p.type] for p in declared]
            yield from (Atom(predicate, args) for args in product(*terms))

    def signed(atom: Atom) -> Literal:
        return Literal(atom, rng.random() < 0.5)

    for variables in (u for size in range(settings.k + 1) for u in combinations(_VARIABLES, size)):
        usable = list(atoms(variables))
        for atom in (a for a in usable if all(v.name in a.args for v in variables)):
            if rng.random() < 0.15:
                required.append(forall(variables, signed(atom)))
            if rng.random() < 0.5:
                size = min(rng.randint(0, settings.n), len(usable))
                join = disjoin if settings.disjunctive and size else conjoin
                antecedent = join(map(signed, rng.sample(usable, size)))
                effects.append(Effect(signed(atom), antecedent, variables))
    return Action("a", parameters, conjoin(required), tuple(effects))
