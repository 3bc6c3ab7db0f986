"""Decide whether a model is safe for every domain that keeps the promise and explains the data."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

from consam.checkers.certifier.circuit import (
    FALSE,
    TRUE,
    Circuit,
    Solver,
    Term,
    all_of,
    any_of,
    negation,
)
from consam.checkers.certifier.model_action import (
    ModelAction,
    patterns_of,
    possible_effects,
    reach_of,
)
from consam.checkers.certifier.observations import NO_DOMAIN, Observations
from consam.checkers.certifier.promise import NotCertifiedError, Promise
from consam.checkers.certifier.real_action import RealAction
from consam.checkers.certifier.views import Pattern, View, Vocabulary, by_argument, further_objects
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Text
from consam.reference.logic import And
from consam.reference.model import Action, Domain, Signature
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline


class Status(Enum):
    """Says how an attempt to certify a model ended."""

    CERTIFIED = "certified"
    REFUTED = "refuted"
    NOT_CERTIFIED = "not certified"


class Result(NamedTuple):
    """Holds the status of a model, with the reason for it."""

    status: Status
    reason: str = ""
    """Why the model is refuted, or is not certified."""


class Query(NamedTuple):
    """Holds an SMT-LIB script that Z3 found unsatisfiable, and what that shows."""

    action: str
    claim: str
    script: str


class _Question(NamedTuple):
    """Holds the ways in which the model may be wrong in one view."""

    circuit: Circuit
    model: ModelAction
    faults: dict[str, Term]

    def script(self, fault: Term) -> str:
        return self.circuit.script(all_of([self.model.permits, fault]))


def certify(
    model: Text,
    declarations: Signature,
    trajectories: Iterable[Trajectory],
    promise: Promise,
    deadline: Deadline,
    on_proof: Callable[[Query], object] = lambda _: None,
) -> Result:
    """Certify the model's text for any number of objects, refute it, or say why neither was done.

    The trajectories are read once. `on_proof` is given each query that the proof rests on.
    """
    try:
        if promise.partial:
            raise NotCertifiedError("the certifier does not cover partial states")
        domain = read_domain(model)
        _require_covered(domain, declarations)
        observations = Observations(Vocabulary(declarations, promise), trajectories, deadline)
        solver = Solver(deadline)
        _require_an_explanation(observations, solver)
        for action, pattern, further in _cases(domain, observations.vocabulary):
            fault = _fault_in(action, pattern, further, observations, solver, on_proof)
            if fault is not None:
                return Result(Status.REFUTED, f"in {_described(pattern, further)}, {fault}")
    except NotCertifiedError as error:
        return Result(Status.NOT_CERTIFIED, str(error))
    return Result(Status.CERTIFIED)


def _require_covered(model: Domain, declarations: Signature) -> None:
    """Refuse a model that has numbers, or other declarations than the domain."""

    def meaning(signature: Signature) -> list[object]:
        types = {type_: signature.below(type_) for type_ in signature.below("object")}
        predicates = {
            name: [signature.below(parameter.type) for parameter in parameters]
            for name, parameters in signature.predicates.items()
        }
        actions = {
            name: [signature.below(parameter.type) for parameter in parameters]
            for name, parameters in signature.actions.items()
            if name in model.actions
        }
        return [types, dict(signature.constants), predicates, actions]

    if meaning(model.signature) != meaning(declarations):
        raise NotCertifiedError("the model's declarations differ from the domain's")
    for action in model.actions.values():
        if action.updates or action.well_defined != And(()):
            raise NotCertifiedError(f"the certifier does not cover the numbers in {action.name}")
    if not set(declarations.constants.values()) <= declarations.below("object"):
        raise NotCertifiedError("a constant has no single type")


def _require_an_explanation(observations: Observations, solver: Solver) -> None:
    """Refuse data that no real action fits, since any model would pass the other queries."""
    for view in observations.rows:
        circuit = Circuit()
        real = RealAction(view, observations, circuit)
        for index in real.changed_results():
            if not solver.is_satisfiable(circuit.script(real.explains_without_conflict(index))):
                atom = observations.vocabulary.atoms(view)[index]
                raise NotCertifiedError(
                    f"{NO_DOMAIN}: {view.family.action} changes {atom}, and no add and delete "
                    "that exclude each other tell when"
                )


def _cases(
    model: Domain, vocabulary: Vocabulary
) -> Iterator[tuple[Action, Pattern, tuple[str, ...]]]:
    """Yield each pattern with the further objects of each view in which either domain may act."""
    signature = vocabulary.signature
    for action in model.actions.values():
        for pattern in patterns_of(action, signature):
            effects = possible_effects(action, pattern, signature)
            narrowed = replace(action, effects=tuple(effects))
            families = vocabulary.families(pattern)
            promised = {view.further for family in families for view in vocabulary.views(family)}
            for further in sorted(promised | reach_of(narrowed, pattern, signature)):
                yield narrowed, pattern, further


def _fault_in(
    action: Action,
    pattern: Pattern,
    further: tuple[str, ...],
    observations: Observations,
    solver: Solver,
    on_proof: Callable[[Query], object],
) -> str | None:
    """Prove the model right in one view and return None, or else say how it is wrong there.

    The real action belongs to each family of the pattern, so a proof for any one is enough.
    """
    for family in observations.vocabulary.families(pattern):
        question = _question(action, pattern, View(family, further), observations)
        script = question.script(any_of(question.faults.values()))
        if not solver.is_satisfiable(script):
            on_proof(
                Query(action.name, f"the model is safe in {_described(pattern, further)}", script)
            )
            return None
    # A stranger is an object outside the view. Its atoms are free bits, so a fault that needs
    # one may be no real fault.
    view_alone = negation(question.model.strangers_exist)
    for description, fault in question.faults.items():
        if solver.is_satisfiable(question.script(all_of([view_alone, fault]))):
            return description
    raise NotCertifiedError(f"in {_described(pattern, further)}, the model depends on more objects")


def _question(
    action: Action, pattern: Pattern, view: View, observations: Observations
) -> _Question:
    vocabulary = observations.vocabulary
    circuit = Circuit()
    model = ModelAction(action, vocabulary.signature, pattern, view.further, circuit)
    faults: dict[str, Term] = {}
    if model.permits == FALSE:
        return _Question(circuit, model, faults)

    real_results = {}
    if view in vocabulary.views(view.family):
        real = RealAction(view, observations, circuit)
        arguments = by_argument(pattern.objects)
        state = tuple(model.now(atom.bind(arguments)) for atom in vocabulary.atoms(view))
        unseen_equalities = observations.unseen_equalities(pattern, view.family)
        forbids = TRUE if unseen_equalities else real.forbids(state)
        faults["the model permits a step that the real action may forbid"] = forbids
        real_results = real.aliases(pattern.objects)
        for atom, aliases in real_results.items():
            other_value = negation(model.after(atom))
            differs = real.may_give(other_value, aliases, model.now(atom), state)
            faults[f"the model may be wrong about {atom}"] = differs

    for atom in sorted(model.affected() - real_results.keys()):
        changes = f"(xor {model.now(atom)} {model.after(atom)})"
        faults[f"the model changes {atom}, which no real action can"] = changes
    return _Question(circuit, model, faults)


def _described(pattern: Pattern, further: tuple[str, ...]) -> str:
    arguments = zip(pattern.objects, pattern.types, strict=True)
    call = " ".join([pattern.action, *(f"{name} - {type_}" for name, type_ in arguments)])
    others = ", ".join(f"{name} - {type_}" for name, type_ in further_objects(further).items())
    return f"({call}) with {others}" if others else f"({call})"
