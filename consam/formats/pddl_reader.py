"""Read PDDL domains and problems."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from consam.extensions.numbers import Value, on_atoms
from consam.formats.arithmetic import Numbers, loosened, needs_of_updates, read_value
from consam.formats.bodies import BodyReader, Names
from consam.formats.declarations import Declarations, declare_domain, declare_objects, used_objects
from consam.formats.faults import Faults
from consam.formats.ground import GroundReader
from consam.formats.outline import Sections, entries, one_form, outline
from consam.formats.sexpr import COSTS, Group, Node, as_text, fault
from consam.formats.text import Source, load, reading
from consam.reference.errors import InputError
from consam.reference.logic import TRUE, Atom, Formula, conjoin, conjuncts
from consam.reference.model import Action, Domain, Objects, Problem, Signature, State


@dataclass(frozen=True)
class DomainReading:
    """All that could be made of a domain file, faults or not."""

    domain: Domain
    """With only the actions that have no fault."""
    declared: Declarations
    faults: Faults
    draft: Domain
    """With the faulty actions too, less their faulty parts. It is fit only to guess from."""

    def body_reader(self) -> BodyReader:
        """For reading parts of the file again."""
        return BodyReader(self.declared, self.domain.signature.constants, Faults(self.faults.file))


@dataclass(frozen=True)
class ProblemReading:
    problem: Problem
    declared: Declarations
    faults: Faults
    valued: frozenset[Atom]
    """The numeric fluents to which the initial state gives a value."""

    @cached_property
    def own_objects(self) -> Objects:
        """Those under `:objects`, which a domain has whatever its constants."""
        sections, types = self.declared.sections, self.declared.signature.types
        return declare_objects(sections, ":objects", types, {}, Faults(""), {})

    @property
    def goal_text(self) -> str:
        """As the file has it, with no derived predicate expanded."""
        return as_text(entries(self.declared.sections, ":goal")[0])


def read_signature(source: Source) -> Signature:
    """A domain's declarations. Its actions need no bodies, and a fault in one does not count."""
    with reading(source := load(source), pddl=True) as (text, faults):
        declared = declare_domain(*outline(text, "domain", faults), faults)
    with suppress(InputError):
        return inspect_domain(source).domain.signature
    return declared.signature


def _with_definitions(reader: BodyReader) -> Signature:
    reader.check_expansion()
    return replace(
        reader.signature, derived={p: reader.definition(p) for p in reader.signature.derived}
    )


def read_domain(source: Source, problem: Source | None = None) -> Domain:
    """As for planners, a body may name an object that only `problem` declares."""
    return sound_domain(source, problem).domain


def sound_domain(
    source: Source,
    problem: Source | None = None,
    numbers: Numbers = Numbers.REFUSED,
    tolerance: Fraction = Fraction(),
) -> DomainReading:
    found = inspect_domain(source, problem, numbers, tolerance)
    found.faults.refuse()
    return found


def inspect_domain(
    source: Source,
    problem: Source | None = None,
    numbers: Numbers = Numbers.REFUSED,
    tolerance: Fraction = Fraction(),
) -> DomainReading:
    """Raises only where nothing can be made of the file.

    Each comparison in a precondition is read as if it could be off by `tolerance`.
    """
    with reading(source, pddl=True, tolerant=True) as (text, faults):
        declared = declare_domain(*outline(text, "domain", faults), faults, numbers)
        if problem is not None:
            _borrow_constants(declared, problem)
        reader = BodyReader(declared, declared.signature.constants, faults)
        declared.signature, drafts = _with_definitions(reader), {}
        for name, found in declared.actions.items():
            before, faults.part = len(faults.met), found.section.line
            reader.bound_elsewhere.clear()
            reader.costs, reader.needs = found.costs, []
            parameters, names = Names().declare(declared.signature.actions[name])
            precondition = reader.condition(found.fields.get(":precondition", Group()), names)
            effects = tuple(reader.effects(found.fields.get(":effect", Group()), names))
            if numbers >= Numbers.ALL_BUT_COSTS:
                needs = conjuncts(conjoin([*reader.needs, *needs_of_updates(effects)]))
                precondition = conjoin([*dict.fromkeys(needs), loosened(precondition, tolerance)])
            drafts[name] = Action(name, parameters, precondition, effects)
            found.faults += faults.met[before:]
    adds = on_atoms(Domain(declared.signature, drafts)).loose_adds()
    loose = frozenset(effect.result.atom.predicate for _, effect, _, _ in adds)
    declared.signature = replace(declared.signature, loose=loose)
    draft = Domain(declared.signature, drafts)
    sound = {name: action for name, action in drafts.items() if not declared.actions[name].faults}
    return DomainReading(replace(draft, actions=sound), declared, faults, draft)


def _borrow_constants(declared: Declarations, problem: Source) -> None:
    signature = declared.signature
    used = {term for term in used_objects(declared.sections) if term[0].isalpha()}
    if wanted := used - signature.constants.keys():
        with suppress(InputError):  # reading the problem itself says what is wrong with it
            objects = read_objects(problem, signature)
            borrowed = {name: objects[name] for name in sorted(wanted & objects.keys())}
            declared.signature = replace(signature, constants={**signature.constants, **borrowed})


def read_objects(source: Source, signature: Signature) -> Objects:
    """A problem's objects, with the domain's constants."""
    return read_start(source, signature)[0]


def read_start(source: Source, signature: Signature) -> tuple[Objects, State]:
    """Those, and the atoms that its initial state lists. The atoms are not checked."""
    with reading(source, pddl=True) as (text, faults):
        _, sections = outline(text, "problem", faults)
        objects = declare_objects(
            sections, ":objects", signature.types, signature.constants, faults, {}
        )
    forms = (form for form in entries(sections, ":init") if isinstance(form, Group))
    known = (form for form in forms if form.head in signature.predicates)
    return objects, frozenset(Atom(form.head, tuple(map(str, form[1:]))) for form in known)


def read_problem(source: Source, domain: Source) -> Problem:
    """Read a problem. It takes the domain's file, since a goal may use derived predicates."""
    return sound_problem(source, domain).problem


def sound_problem(
    source: Source, domain: Source, numbers: Numbers = Numbers.REFUSED
) -> ProblemReading:
    with reading(domain, pddl=True) as (text, faults):
        declared = declare_domain(*outline(text, "domain", faults), faults, numbers)
    found = inspect_problem(source, declared)
    found.faults.refuse()
    return found


def read_task(domain: Source, problem: Source) -> tuple[Domain, Problem]:
    found, task = sound_task(domain, problem)
    return found.domain, task.problem


def sound_task(
    domain: Source, problem: Source, numbers: Numbers = Numbers.REFUSED
) -> tuple[DomainReading, ProblemReading]:
    domain, problem = load(domain), load(problem)
    return sound_domain(domain, problem, numbers), sound_problem(problem, domain, numbers)


def inspect_problem(source: Source, domain: Declarations) -> ProblemReading:
    with reading(source, pddl=True, tolerant=True) as (text, faults):
        found = problem_from(*outline(text, "problem", faults), domain, faults)
    return found


def problem_from(
    name: str, sections: Sections, domain: Declarations, faults: Faults
) -> ProblemReading:
    """What the sections of a problem mean under one domain's declarations."""
    signature, doubtful = domain.signature, dict(domain.doubtful)
    objects = declare_objects(
        sections, ":objects", signature.types, signature.constants, faults, doubtful
    )
    faults.part = -1
    ground = GroundReader(signature, objects, doubtful)
    init = ground.state(entries(sections, ":init"), faults)
    state = init.true
    if domain.numbers >= Numbers.ALL_BUT_COSTS:
        state |= _values(init.numbers, ground, domain, faults)
    goal: Formula = TRUE
    if not (goals := entries(sections, ":goal")):
        faults.add(InputError("the problem has no :goal; add (:goal (and ...))", "", 1, 1))
    elif len(sections[":goal"]) > 1:
        faults.add(fault(sections[":goal"][1], "the problem has a second :goal; join the two"))
    else:
        reader = BodyReader.for_other_file(
            replace(domain, doubtful=doubtful), objects, faults, "declare it under :objects"
        )
        goal = reader.closed_condition(one_form(goals, ":goal", faults), Names())
    declared = Declarations(signature, sections, doubtful=doubtful, numbers=domain.numbers)
    valued = frozenset(fluent for fluent, _ in init.numbers)
    return ProblemReading(Problem(name, objects, state, goal), declared, faults, valued)


def _values(
    listed: Iterable[tuple[Atom, Node]], ground: GroundReader, domain: Declarations, faults: Faults
) -> State:
    values: dict[Atom, Fraction] = {}
    for fluent, node in listed:
        is_idle_cost = fluent.predicate in COSTS and domain.numbers != Numbers.ALL
        if is_idle_cost or fluent.predicate not in domain.signature.functions:
            continue  # nothing can read it; competition problems have such values
        with faults.caught():
            if fluent.predicate in domain.object_fluents:
                raise fault(node, f"object fluents are not supported: '{fluent.predicate}'")
            ground.check_fluent(fluent, node.line, node.column)
            if values.setdefault(fluent, number := read_value(node)) != number:
                raise fault(node, f"{fluent} has two values in one state; keep one")
    return frozenset(Value.of(*item) for item in values.items())
