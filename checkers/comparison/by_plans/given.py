"""Read the user's invariants, which may use the predicates and types of both tasks."""

from collections import defaultdict
from dataclasses import replace

from consam.checkers.comparison.by_plans.joint_vocabulary import JointVocabulary
from consam.checkers.invariants.given import require_met
from consam.formats.declarations import Declarations
from consam.formats.invariants import Invariant, read_invariants
from consam.formats.text import Source
from consam.reference.logic import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    exists,
    fold,
    forall,
)
from consam.reference.model import Parameters, members


def read_joint_invariants(
    source: Source, words: JointVocabulary, problem_file: str
) -> list[Invariant]:
    """Read formulas in which `model.` or `other.` stands before a name that both sides declare.

    A formula that is false in the two initial states is refused.
    """
    joint_types = words.signature.types.keys()
    parents: dict[str, tuple[str, ...]] = dict.fromkeys(
        words.extents.keys() - {"object"}, ("object",)
    )
    for name, joint in words.objects.items():
        if joint != "object":
            above = [
                t for t, extent in words.extents.items() if name in extent and t not in joint_types
            ]
            parents[joint] = tuple(above)
    names = {joint: joint for joint in words.predicates.values()}
    names = {f"{side}.{name}": joint for (side, name), joint in words.predicates.items()} | names
    untyped = {
        name: tuple(Variable(parameter.name) for parameter in words.signature.predicates[joint])
        for name, joint in names.items()
    }
    for_parsing = replace(words.signature, types=parents, predicates=untyped)

    def variables(own: Parameters) -> Parameters | None:
        restated = []
        for name, union in own:
            objects = [
                o
                for o, t in words.objects.items()
                if any(for_parsing.fits(t, m) for m in members(union))
            ]
            type_ = words.type_of_objects(objects)
            if type_ is None:
                return None
            restated.append(Variable(name, type_))
        return tuple(restated)

    def literal(own: Literal) -> Formula:
        predicate, args = own.atom
        return Literal(Atom(names.get(predicate, predicate), args), own.positive)

    def for_all(own: Parameters, body: Formula) -> Formula:
        restated = variables(own)
        return TRUE if restated is None else forall(restated, body)

    def for_some(own: Parameters, body: Formula) -> Formula:
        restated = variables(own)
        return FALSE if restated is None else exists(restated, body)

    advice = "write model.NAME or other.NAME for a predicate that both domains declare"
    written = read_invariants(source, Declarations(for_parsing, defaultdict(list)), advice)
    invariants = [
        Invariant(fold(formula, literal, conjoin, disjoin, for_all, for_some), place)
        for formula, place in written
    ]
    require_met(invariants, words.signature, words.objects, words.init, problem_file)
    return invariants
