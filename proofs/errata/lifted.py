"""Run counterexamples to the lifted algorithm as the paper prints it."""

from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Text
from consam.learning.paper import require_supported
from consam.learning.settings import Settings
from consam.proofs.support.claim import Claim
from consam.proofs.support.mutants import lifted_with
from consam.reference.algorithms.algorithm_3 import conditional_sam
from consam.reference.logic import Atom
from consam.reference.model import Call, Domain, Objects
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.plans import run_plan

AS_PRINTED = {
    "erratum-effects-reset": {"L_u = {": "eff = []; L_u = {"},
    "erratum-no-variable": {"for u in [(), *_uqvs(schema)]:": "for u in _uqvs(schema):"},
    "erratum-repeated-arguments": {"pre_star = distinct(schema.parameters)": "pre_star = []"},
}
"""For each erratum, the edit that makes the reference read as the paper does."""


def _erratum(
    name: str, statement: str, body: str, objects: Objects, true: list[Atom], args: tuple[str, ...]
) -> Claim:
    """Check that after one step of `a`, the reference is safe and the printed line is not."""
    real = read_domain(Text(f"(define (domain erratum) {body})"))
    init = frozenset(true)
    steps = tuple(run_plan(World(real.signature, objects), real, [Call("a", args)], init))
    triplets, schemas = require_supported(
        real.signature, [Trajectory(objects, init, steps)], Settings(0)
    )
    ours, printed = (
        prove_safe(Domain(real.signature, algorithm(triplets, real.signature, schemas, 0)), real)
        for algorithm in (conditional_sam, lifted_with(AS_PRINTED[name]))
    )
    return Claim(
        name=name,
        statement=statement,
        kind="example",
        extent="of one step",
        code="Algorithms 3 and 4",
        confirmed=ours.safe,
        controls={"as printed": printed.verdict == "unsafe"},
    )


def check(thorough: bool) -> list[Claim]:
    two_variables = """(:types s t) (:predicates (p ?x - s) (q ?x - t))
        (:action a :effect (and (forall (?x - s) (p ?x)) (forall (?y - t) (q ?y))))"""
    no_variable = "(:predicates (p)) (:action a :parameters (?x) :precondition (p))"
    move = """(:predicates (at ?x)) (:action a :parameters (?from ?to)
        :precondition (at ?from) :effect (and (not (at ?from)) (at ?to)))"""
    rooms = {"here": "object", "there": "object"}
    return [
        _erratum(
            "erratum-effects-reset",
            "Algorithm 4 empties eff(a) for each variable. consam empties it once.",
            two_variables,
            {"x": "s", "y": "t"},
            [],
            (),
        ),
        _erratum(
            "erratum-no-variable",
            "With no variable, Algorithm 4 gives no precondition. consam gives it one.",
            no_variable,
            {"x": "object"},
            [Atom("p")],
            ("x",),
        ),
        _erratum(
            "erratum-repeated-arguments",
            "The lifted model applies with repeated arguments never seen. consam forbids them.",
            move,
            rooms,
            [Atom("at", (place,)) for place in rooms],
            tuple(rooms),
        ),
    ]
