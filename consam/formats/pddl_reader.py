"""Read PDDL for a command: parse each file, refuse faults, and interpret it.

`read_files` serves a command that needs positions in the text, or numbers. The others give plain
values and refuse numbers, so code that does not know their meaning never meets one.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from consam.formats.declarations import declare_domain, declare_objects
from consam.formats.diagnostics import Diagnostic, Diagnostics
from consam.formats.interpretation import (
    DomainReading,
    ProblemReading,
    interpret_domain,
    interpret_problem,
)
from consam.formats.invariants import Invariant, parse_invariants
from consam.formats.numeric_use import Numbers, NumericUse
from consam.formats.pddl_parser import borrow_constants, parse_domain, parse_problem
from consam.formats.rule_parser import parse_rules
from consam.formats.sections import TEMPORAL, entries, parse_sections
from consam.formats.sexpr import Group
from consam.formats.text import Source, load, reading
from consam.reference.errors import InputError
from consam.reference.logic import Atom, comparisons_in
from consam.reference.model import Domain, Objects, Problem, Signature, State


@dataclass(frozen=True)
class Readings:
    """Holds the files of one command, interpreted together."""

    domains: list[DomainReading]
    problem: ProblemReading | None
    given: list[Invariant]

    @property
    def task(self) -> tuple[DomainReading, ProblemReading]:
        """The last domain with the problem, for a caller that has given one."""
        if self.problem is None:
            raise ValueError("no problem was read")
        return self.domains[-1], self.problem

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """The warnings about numbers. There are none if no file uses numbers."""
        found = [warning for domain in self.domains for warning in domain.warnings]
        if self.problem and self.problem.numbers is not Numbers.NONE:
            found += self.problem.warnings
        return tuple(dict.fromkeys(found))


def read_files(
    domains: Sequence[Source],
    problem: Source | None = None,
    given: Source | None = None,
    *,
    takes_numbers: bool = True,
    tolerates_faults: bool = False,
) -> Readings:
    """Read domains. The problem and the `given` invariants are checked against the last one.

    With `tolerates_faults`, the faults of a domain are left in its reading, and not raised.
    """
    problem = None if problem is None else load(problem)
    written = []
    for source in domains:
        domain = parse_domain(source, problem)
        written.append(domain)
        is_temporal = any(domain.declared.sections[keyword] for keyword in TEMPORAL)
        tolerated = tolerates_faults and not is_temporal
        _refuse(domain.faults, () if takes_numbers else domain.numeric_uses, tolerated)
    uses = [use for domain in written for use in domain.numeric_uses]

    task = None
    if problem is not None:
        task = parse_problem(problem, written[-1].declared)
        _refuse(task.faults, () if takes_numbers else [task.numeric_use])
        uses.append(task.numeric_use)

    invariants: list[Invariant] = []
    if given is not None:
        invariants, use = parse_invariants(given, written[-1].declared, takes_numbers)
        uses.append(use)

    numbers = max((use.needed for use in uses), default=Numbers.NONE)
    readings = [interpret_domain(domain, numbers) for domain in written]
    for found in readings:
        _refuse(found.faults, (), tolerates_faults)
    task_reading = None if task is None else interpret_problem(task, numbers)
    if task_reading:
        task_reading.faults.refuse()
    return Readings(readings, task_reading, invariants)


def _refuse(faults: Diagnostics, refused: Iterable[NumericUse], tolerated: bool = False) -> None:
    """Raise the faults of a file, counting each numeric condition or effect in `refused` as one."""
    for use in refused:
        for refusal in use.refusals:
            faults.part_line = refusal.line
            faults.add(refusal)
    if not tolerated:
        faults.refuse()


def read_domain(source: Source, problem: Source | None = None) -> Domain:
    """Read a Boolean domain. A body may name an object that only `problem` declares."""
    written = parse_domain(source, problem)
    _refuse(written.faults, written.numeric_uses)
    return interpret_domain(written).domain


def read_problem(source: Source, domain: Source) -> Problem:
    """Read a Boolean problem. Only the declarations and derived predicates of `domain` are used."""
    source = load(source)
    with reading(domain, pddl=True) as (text, faults):
        declared = declare_domain(*parse_sections(text, "domain", faults), faults)
    if declared.signature.derived:
        borrow_constants(declared, source)
        parse_rules(
            declared, Diagnostics(faults.file)
        )  # a faulty rule matters only if the goal uses it
    written = parse_problem(source, declared)
    _refuse(written.faults, [written.numeric_use])
    found = interpret_problem(written)
    found.faults.refuse()
    return found.problem


def read_signature(source: Source) -> Signature:
    """Read a domain's declarations. Its actions need no bodies, and a fault in one is ignored."""
    source = load(source)
    with reading(source, pddl=True) as (text, faults):
        declared = declare_domain(*parse_sections(text, "domain", faults), faults)
    with suppress(InputError):
        signature = interpret_domain(parse_domain(source)).domain.signature
        boolean = {
            name: None if definition and comparisons_in(definition.formula) else definition
            for name, definition in signature.derived.items()
        }
        return replace(signature, derived=boolean, numeric=False)
    return declared.signature


def read_start(source: Source, signature: Signature) -> tuple[Objects, State]:
    """Read a problem's objects, with the constants, and its initial atoms, which go unchecked."""
    with reading(source, pddl=True) as (text, faults):
        _, sections = parse_sections(text, "problem", faults)
        objects = declare_objects(
            sections, ":objects", signature.types, signature.constants, faults, {}
        )
    forms = (form for form in entries(sections, ":init") if isinstance(form, Group))
    known = (form for form in forms if form.head in signature.predicates)
    return objects, frozenset(Atom(form.head, tuple(map(str, form[1:]))) for form in known)
