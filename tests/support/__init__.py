"""Short ways to write domains and steps in tests."""

import re

import pytest

from consam.checkers.audit.justified import Audit
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.text import Text
from consam.learning.settings import Settings
from consam.reference.logic import Atom
from consam.reference.model import Call
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.grounding import Facts, Grounder
from consam.simulation.plans import run_plan
from consam.system.deadline import Deadline


def pddl(body):
    return f"(define (domain d)\n{body})"


def domain(body):
    return read_domain(Text(pddl(body)))


def action(effect, precondition="(and)", parameters="", declarations="(:predicates (p) (q) (r))"):
    """The text of a domain with one action, `a`."""
    return pddl(
        f"{declarations}\n(:action a :parameters ({parameters})\n"
        f" :precondition {precondition}\n :effect {effect})"
    )


def model(*args, **keywords):
    return read_domain(Text(action(*args, **keywords)))


def state(text):
    """`p q` or `(at b1 r1) (free)`."""
    atoms = [atom.split() for atom in re.findall(r"\((.*?)\)", text) or text.split()]
    return frozenset(Atom(name, tuple(args)) for name, *args in atoms)


def call(text):
    name, *args = text.split()
    return Call(name, tuple(args))


def observe(real, *befores, calling="a", objects=None):
    """One single-step trajectory from each state."""
    world = World(real.signature, objects or {})
    runs = [(s, tuple(run_plan(world, real, [call(calling)], s))) for s in map(state, befores)]
    assert all(steps for _, steps in runs)
    return [Trajectory(world.objects, init, steps) for init, steps in runs]


def outcome(learned, before, calling="a", objects=None):
    return World(learned.signature, objects or {}).outcome(learned, call(calling), state(before))


each_language = pytest.mark.parametrize(
    ("settings", "features"),
    [
        pytest.param(Settings(0, 0), {}, id="strips"),
        pytest.param(Settings(2, 0), {}, id="conditional"),
        pytest.param(Settings(1, 1), {}, id="universal"),
        pytest.param(Settings(2, 1), {}, id="universal-n2"),
        pytest.param(Settings(2, 1, disjunctive=True), {}, id="disjunctive"),
        pytest.param(Settings(1, 1), {"hierarchy": True}, id="hierarchy"),
        pytest.param(Settings(1, 2), {}, id="two-variables"),
        pytest.param(Settings(1, 1), {"equality": True}, id="equality"),
        pytest.param(Settings(1, 2), {"equality": True, "hierarchy": True}, id="together"),
    ],
)
"""The paper's setting and each extension, as arguments for `random_domain`."""


def audit_model(model, trajectories, settings):
    *_, report = Audit(model, trajectories, settings, Deadline(60)).in_all_states(Deadline(60))
    return report


def read_task(domain, problem):
    return read_domain(domain, problem), read_problem(problem, domain)


def applicable(domain, world, state):
    return sorted(Grounder(domain).calls(Facts(world, state)))
