"""Read a problem in the model too, though its text is in the other domain's words."""

from collections import defaultdict

from consam.checkers.pairing.pair import MODEL_SUFFIX, SharedProblem
from consam.checkers.pairing.renaming import Renaming, reordered
from consam.checkers.safety.translation import inverse, translated_formula
from consam.formats.declarations import Declarations
from consam.formats.diagnostics import Diagnostics
from consam.formats.interpretation import ProblemReading, interpret_problem
from consam.formats.pddl_parser import parse_problem_sections
from consam.reference.errors import InputError
from consam.reference.logic import TRUE, Formula, Literal, Variable, negate, rewrite
from consam.reference.model import Signature


def shared_problem(model: Signature, renaming: Renaming, reading: ProblemReading) -> SharedProblem:
    """Add the model's reading of a problem to that of the other domain."""
    words = renaming.total(model, reading.declared.signature, MODEL_SUFFIX)
    declared = Declarations(_translated(model, words), defaultdict(list))
    written = parse_problem_sections(
        reading.problem.name, reading.declared.sections, declared, Diagnostics(reading.faults.file)
    )
    in_model = interpret_problem(written, reading.numbers)
    own_objects = reading.written.own_objects
    if in_model.faults.listed:
        file, line, column, cause = in_model.faults.listed[0]
        error = InputError(f"the model cannot read this problem: {cause}", file, line, column)
        return SharedProblem(reading.problem, own_objects, TRUE, error)

    def expanded(literal: Literal) -> Formula:
        definition = model.derived.get(literal.atom.predicate)
        if definition is None:
            return literal
        meaning = definition.applied_to(literal.atom.args)
        return meaning if literal.positive else negate(meaning)

    goal = rewrite(translated_formula(in_model.problem.goal, inverse(words)), expanded)
    return SharedProblem(reading.problem, own_objects, goal, None)


def _translated(model: Signature, words: Renaming) -> Signature:
    """Put the model's declarations in the other's words. Derived predicates count as basic ones."""
    types = {words.type(t): tuple(map(words.type, above)) for t, above in model.types.items()}
    if words.type("object") != "object":
        types[words.type("object")] = ("object",)
    predicates = {
        words.predicates[name].name: reordered(words.variables(places), words.predicates[name])
        for name, places in model.predicates.items()
    }
    for name, definition in model.derived.items():
        if definition:
            predicates[name] = tuple(Variable(place.name) for place in definition.parameters)
    return Signature(
        model.name,
        {name: above for name, above in types.items() if name != "object"},
        {words.constants[name]: words.type(type_) for name, type_ in model.constants.items()},
        predicates,
        {},
        {name: words.variables(places) for name, places in model.functions.items()},
    )
