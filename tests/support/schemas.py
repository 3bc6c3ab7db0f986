"""Random actions whose effects meet when arguments repeat, and steps of them, as text."""

from hypothesis import assume, note
from hypothesis import strategies as st

import consam
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain, format_problem
from consam.formats.text import Text
from consam.formats.trajectories import format_trajectory
from consam.reference.model import Call, Domain, Problem
from consam.reference.semantics import World
from consam.reference.trajectories import Failure, Trajectory
from consam.simulation.plans import run_plan
from tests.support import action
from tests.support.strategies import generated, seeded_generators


def random_schema(rng):
    parameters = ["?x", "?y", "?z"][: rng.randint(1, 3)]
    constants = ["c"] * (rng.random() < 0.3)
    arities = {"p": 1, "q": rng.randint(0, 2)}
    conditional, universal = rng.random() < 0.5, rng.random() < 0.4

    def literal(first=None):
        name = rng.choice("ppq" if arities["q"] or not first else "p")
        args = [rng.choice(parameters + constants) for _ in range(arities[name])]
        atom = f"({' '.join([name, *([first] if first else args[:1]), *args[1:]])})"
        return rng.choice([atom, f"(not {atom})"])

    def quantified(body):
        variable = "?v" if universal and rng.random() < 0.3 else None
        return f"(forall (?v - t) {body(variable)})" if variable else body(None)

    def effect(variable):
        is_conditional = conditional and rng.random() < 0.5
        result = literal(variable)
        return f"(when {literal(variable)} {result})" if is_conditional else result

    required = [quantified(literal) for _ in range(rng.randint(0, 2))]
    terms = parameters + constants
    if len(terms) > 1 and rng.random() < 0.3:
        required.append(rng.choice(["(= {} {})", "(not (= {} {}))"]).format(*rng.sample(terms, 2)))
    places = " ".join(f"?{i} - t" for i in "ab"[: arities["q"]])
    return action(
        f"(and {' '.join(quantified(effect) for _ in range(rng.randint(1, 3)))})",
        f"(and {' '.join(required)})",
        " ".join(f"{p} - {rng.choice('tts')}" for p in parameters),
        f"(:types s - t) (:constants {' '.join(f'{c} - s' for c in constants)})"
        f" (:predicates (p ?a - t) (q {places}))",
    )


@st.composite
def uniform_schemas(draw):
    """Draw the text of a domain that keeps the promise of `--uniform`, and what it needs."""
    real = draw(generated(random_schema))
    (needs,) = consam.assumptions(real).domains
    assume(needs.uniform)
    note(real)
    return real, needs


def _random_trajectory(rng, domain):
    objects = {f"o{i}": rng.choice("sst") for i in range(rng.randint(0, 2))}
    world = World(domain.signature, {"o": "s", **objects})
    state = init = frozenset(atom for atom in world.atoms() if rng.random() < 0.5)
    steps, failures = [], []
    for args in rng.choices(list(world.tuples(domain.actions["a"].parameters)), k=4):
        taken = list(run_plan(world, domain, [Call("a", args)], state))
        if taken:
            steps += taken
            state = taken[0].after
        else:
            failures.append(Failure(state, Call("a", args), position=len(steps)))
    return world, Trajectory(world.objects, init, tuple(steps), tuple(failures))


@st.composite
def schema_data_sets(draw, real):
    """Draw short trajectories with failed steps. Each comes with its world."""
    domain = read_domain(Text(real))
    return [_random_trajectory(rng, domain) for rng in draw(seeded_generators([2, 6, 20]))]


def as_run(world, trajectory):
    problem = format_problem(Problem("x", world.objects, frozenset()), world.signature)
    return format_trajectory(trajectory) + "; Every step above succeeded.", problem


def read(learned, real, model=False):
    """A learned model in which an action that was never observed never applies."""
    domain = Domain(read_domain(Text(real)).signature, read_domain(learned).actions).completed()
    return domain if model else format_domain(domain)
