"""Counterexamples to the lifted algorithm as printed."""

from dataclasses import replace

from consam.checkers.safety.prover import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Text
from consam.proofs.support.claim import Claim
from consam.reference.learning.lifted import Learning, learn, lift
from consam.reference.learning.settings import Settings
from consam.reference.logic import Atom
from consam.reference.model import Action, Call, Domain, Effect, Objects, Trajectory
from consam.reference.semantics import World


def watch(
    body: str, objects: Objects, true: list[Atom], args: tuple[str, ...], k: int
) -> tuple[Domain, Learning]:
    """A real domain, and what consam learns from one step of its action `a`."""
    real, init = read_domain(Text(f"(define (domain erratum) {body})")), frozenset(true)
    steps = tuple(World(real.signature, objects).run(real, [Call("a", args)], init))
    return real, learn(real.signature, [Trajectory(objects, init, steps)], Settings(0, k))


def algorithm_4_as_printed(learning: Learning) -> Domain:
    """Its loop visits only the quantified variables, and empties eff(a) for each."""
    ((case, scopes),) = learning.parts["a"].items()
    visited = [scope for scope in scopes if scope.variables]
    parts = {s: scopes[s] if s is visited[-1] else replace(scopes[s], eff={}) for s in visited}
    return replace(learning.domain, actions={"a": lift("a", case.signature, {case: parts})})


def without_cases(learning: Learning) -> Domain:
    """The lifted rules alone say nothing about which arguments may be equal."""
    ((case, scopes),) = learning.parts["a"].items()
    (safe,) = scopes.values()
    effects = tuple(Effect(result, antecedent) for result, antecedent in safe.eff.items())
    action = Action("a", case.parameters, safe.precondition, effects)
    return replace(learning.domain, actions={"a": action})


def _erratum(name: str, statement: str, real: Domain, printed: Domain, ours: Domain) -> Claim:
    controls = {"as printed": prove_safe(printed, real).verdict == "unsafe"}
    return Claim(name, statement, "example", "of one step", prove_safe(ours, real).safe, controls)


def check(thorough: bool) -> list[Claim]:
    two_variables = """(:types s t) (:predicates (p ?x - s) (q ?x - t))
        (:action a :effect (and (forall (?x - s) (p ?x)) (forall (?y - t) (q ?y))))"""
    no_variable = "(:predicates (p)) (:action a :precondition (p))"
    move = """(:predicates (at ?x)) (:action a :parameters (?from ?to)
        :precondition (at ?from) :effect (and (not (at ?from)) (at ?to)))"""
    places = {"here": "object", "there": "object"}
    examples = [
        (
            "erratum-effects-reset",
            "Algorithm 4 empties eff(a) for each variable. consam empties it once.",
            watch(two_variables, {"x": "s", "y": "t"}, [], (), k=1),
            algorithm_4_as_printed,
        ),
        (
            "erratum-no-variable",
            "With no variable, Algorithm 4 gives no precondition. consam gives it one.",
            watch(no_variable, {}, [Atom("p")], (), k=0),
            algorithm_4_as_printed,
        ),
        (
            "erratum-repeated-arguments",
            "The lifted model applies with repeated arguments never seen. consam forbids them.",
            watch(move, places, [Atom("at", (place,)) for place in places], tuple(places), k=0),
            without_cases,
        ),
    ]
    return [
        _erratum(name, statement, real, as_printed(learning), learning.domain)
        for name, statement, (real, learning), as_printed in examples
    ]
