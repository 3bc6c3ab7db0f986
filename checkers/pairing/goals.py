"""Read a problem in the model alone, though its text is in the other domain's words."""

from collections import defaultdict

from consam.checkers.pairing.renaming import Renaming, reordered
from consam.formats.declarations import Declarations
from consam.formats.faults import Faults
from consam.formats.pddl_reader import ProblemReading, problem_from
from consam.reference.errors import InputError
from consam.reference.logic import (
    Formula,
    Literal,
    Variable,
    conjoin,
    negate,
    rewrite,
    substitute,
    type_test,
)
from consam.reference.model import Definition, Signature


def goal_in(model: Signature, words: Renaming, problem: ProblemReading) -> Formula:
    """The goal as the model reads it, in its own words. Raises if it cannot read the problem."""
    declared = Declarations(
        _translated(model, words), defaultdict(list), numbers=problem.declared.numbers
    )
    faults = Faults(problem.faults.file)
    reading = problem_from(problem.problem.name, problem.declared.sections, declared, faults)
    for file, line, column, cause in faults.listed[:1]:
        raise InputError(f"the model cannot read this problem: {cause}", file, line, column)

    def expanded(literal: Literal) -> Formula:
        if not (definition := model.derived.get(literal.atom.predicate)):
            return literal
        meaning = applied(definition, literal.atom.args)
        return meaning if literal.positive else negate(meaning)

    return rewrite(words.inverse().formula(reading.problem.goal), expanded)


def _translated(model: Signature, words: Renaming) -> Signature:
    """The model's declarations in the other's words. Derived predicates count as basic ones."""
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


def applied(definition: Definition, terms: tuple[str, ...]) -> Formula:
    """The derived predicate holds of these terms."""
    pairs = list(zip(definition.parameters, terms, strict=True))
    typed = [type_test(term, place.type) for place, term in pairs if place.type != "object"]
    return conjoin([*typed, substitute(definition.formula, {p.name: term for p, term in pairs})])
