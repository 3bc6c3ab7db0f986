"""Read PDDL domains and problems."""

from consam.formats import declarations
from consam.formats.bodies import BodyReader, Names
from consam.formats.ground import GroundReader
from consam.formats.sexpr import Group, fault, operands
from consam.formats.text import Source, reading
from consam.reference.errors import InputError
from consam.reference.model import Action, Domain, Objects, Problem, Signature


def read_signature(source: Source) -> Signature:
    """A domain's declarations. Its actions need no bodies."""
    with reading(source) as text:
        return declarations.signature(*declarations.outline(text, "domain"))


def read_domain(source: Source) -> Domain:
    with reading(source) as text:
        name, sections = declarations.outline(text, "domain")
        signature = declarations.signature(name, sections)
        reader = BodyReader(signature, signature.constants, sections[":derived"])
        reader.check_rules()
        actions = {}
        for section in sections[":action"]:
            action, fields = declarations.action_fields(section)
            parameters, names = Names().declare(signature.actions[action])
            precondition = reader.condition(fields.get(":precondition", Group()), names)
            effects = tuple(reader.effects(fields.get(":effect", Group()), names))
            actions[action] = Action(action, parameters, precondition, effects)
        return Domain(signature, actions)


def read_objects(source: Source, signature: Signature) -> Objects:
    """A problem's objects, with the domain's constants."""
    with reading(source) as text:
        _, sections = declarations.outline(text, "problem")
        return declarations.objects(sections[":objects"], signature.types, signature.constants)


def read_problem(source: Source, domain: Source) -> Problem:
    """Read a problem. It takes the domain's file, since a goal may use derived predicates."""
    with reading(domain) as text:
        domain_name, declared = declarations.outline(text, "domain")
        signature = declarations.signature(domain_name, declared)
    with reading(source) as text:
        name, sections = declarations.outline(text, "problem")
        objects = declarations.objects(sections[":objects"], signature.types, signature.constants)
        init = GroundReader(signature, objects).state(declarations.entries(sections, ":init"))
        if not sections[":goal"]:
            raise InputError("the problem has no :goal", line=1)
        if len(sections[":goal"]) > 1:
            raise fault(sections[":goal"][1], "the problem has a second :goal")
        reader = BodyReader(signature, objects, declared[":derived"])
        goal = reader.condition(operands(sections[":goal"][0], 1)[0], Names())
        return Problem(name, objects, init, goal)
