"""Read what a domain or a problem declares: types, objects, predicates and actions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from consam.formats import sexpr
from consam.formats.diagnostics import Diagnostics
from consam.formats.numeric_use import NumericUse
from consam.formats.sections import Sections, action_fields, entries
from consam.formats.sexpr import ANY_OBJECT, Group, Node, Word, fault, free_terms, group
from consam.formats.typed_lists import typed_list, variables
from consam.reference.errors import InputError, SourceLocation
from consam.reference.logic import Formula, Variable, fresh
from consam.reference.model import Hierarchy, Objects, Parameters, Signature, members

_CONNECTIVES = {"and", "or", "not", "imply", "forall", "exists", "when"}
_NUMERIC_TYPES = ("number", "numeric", "int", "integer", "float", "double", "real")


@dataclass
class ActionSource:
    """Holds the text of an action, by keyword, and the faults that were found in it."""

    section: Group
    fields: dict[str, Node]
    faults: list[InputError]


class Rule(NamedTuple):
    """Holds one `:derived` section as it is written. Its head may repeat a variable."""

    parameters: Parameters
    body: Formula
    numeric_use: NumericUse
    location: SourceLocation


@dataclass
class Declarations:
    """Holds a domain's signature, and the sections of the file in which it was looked up."""

    signature: Signature
    sections: Sections
    actions: dict[str, ActionSource] = field(default_factory=dict)
    doubtful: dict[str, InputError] = field(default_factory=dict)
    """The predicates and objects with a faulty declaration. No use of one is a further fault."""
    rules: dict[str, list[Rule]] = field(default_factory=dict)
    """The rules of each derived predicate that has no fault."""
    faulty_rules: dict[str, InputError] = field(default_factory=dict)
    """The first fault of each other derived predicate."""

    @cached_property
    def object_fluents(self) -> set[str]:
        """The functions whose values are declared to be objects."""
        found, waiting = set[str](), list[str]()
        for before, node in pairwise([None, *entries(self.sections, ":functions")]):
            if before == "-":
                found.update(() if node in _NUMERIC_TYPES else waiting)
                waiting.clear()
            elif isinstance(node, Group):
                waiting.append(node.head)
        return found


def declare_domain(name: str, sections: Sections, faults: Diagnostics) -> Declarations:
    """Read what a domain declares, and none of the bodies of its actions and rules."""
    doubtful: dict[str, InputError] = {}
    types = _types(sections, faults)
    heads = (s[1] for s in sections[":derived"] if len(s) > 1)
    derived = dict.fromkeys(
        head.head for head in heads if isinstance(head, Group) and head.head != "not"
    )
    predicates = _skeletons(entries(sections, ":predicates"), types, "predicate", faults, doubtful)
    bodies = (*sections[":action"], *sections[":derived"])
    if ANY_OBJECT in predicates and not any(ANY_OBJECT in sexpr.heads(body) for body in bodies):
        del predicates[ANY_OBJECT]
    functions = [node for node in entries(sections, ":functions") if isinstance(node, Group)]
    sources: dict[str, ActionSource] = {}
    actions: dict[str, Parameters] = {}
    for section in sections[":action"]:
        faults.part_line = section.line
        with faults.caught():
            _declare_action(section, types, faults, sources, actions)
    signature = Signature(
        name,
        types,
        declare_objects(sections, ":constants", types, {}, faults, doubtful),
        {name: parameters for name, parameters in predicates.items() if name not in derived},
        actions,
        _skeletons(functions, types, "function", faults, {}),
        derived,
    )
    return Declarations(signature, sections, sources, doubtful)


def _declare_action(
    section: Group,
    types: Hierarchy,
    faults: Diagnostics,
    sources: dict[str, ActionSource],
    actions: dict[str, Parameters],
) -> None:
    """Add an action's parameters to `actions`, and its text and faults to `sources`."""
    last = max(section.end[0], section.line)
    unbalanced = [e for e in faults.errors if section.line <= e.line <= last]
    before = len(faults.errors)
    name, fields = action_fields(section, faults)
    if name in actions:
        error = fault(section, f"action '{name}' is declared twice; rename one")
        sources[name].faults.append(error)
        raise error
    actions[name] = ()
    with faults.caught():
        declared = group(fields[":parameters"], "parameters") if ":parameters" in fields else []
        bodies = [node for keyword, node in fields.items() if keyword != ":parameters"]
        actions[name] = variables(declared, types, faults, lambda: _terms(bodies))
        if len(dict(actions[name])) < len(actions[name]):
            cause = f"action '{name}' has two parameters of one name; rename one"
            raise fault(fields[":parameters"], cause)
    sources[name] = ActionSource(section, fields, unbalanced + faults.errors[before:])


def _terms(nodes: Sequence[Node]) -> set[str]:
    return set().union(*map(free_terms, nodes))


def used_objects(sections: Sections) -> set[str]:
    """Return the names that stand as arguments in actions, rules, states and goals."""
    bodies = [
        node
        for section in sections[":action"]
        for before, node in pairwise(section)
        if isinstance(node, Group) and before != ":parameters"
    ]
    rules = [node for rule in sections[":derived"] for node in rule[2:]]
    return _terms([*bodies, *rules, *entries(sections, ":init"), *entries(sections, ":goal")])


def declare_objects(
    sections: Sections,
    keyword: str,
    types: Hierarchy,
    constants: Objects,
    faults: Diagnostics,
    doubtful: dict[str, InputError],
) -> dict[str, str]:
    """Return the constants and the declared objects, with their types. A repeat must agree."""

    @cache
    def undeclared() -> set[str]:
        return used_objects(sections) - {*constants, *map(str, entries(sections, keyword))}

    found = dict(constants)
    for section in sections[keyword]:
        faults.part_line = section.line
        for node, type_ in typed_list(section[1:], types, faults, undeclared):
            try:
                name = sexpr.name(node, "an object")
                known = found.setdefault(name, type_ or "object")
                if type_ is None:
                    doubtful[name] = faults.errors[-1]
                elif type_.startswith("("):
                    raise fault(node, f"object '{name}' must have one type, not {type_}")
                elif known != type_ and (name not in constants or type_ != "object"):
                    raise fault(
                        node, f"object '{name}' is declared as both {known} and {type_}; keep one"
                    )
            except InputError as error:
                faults.add(doubtful.setdefault(str(node), error))
    return found


def _types(sections: Sections, faults: Diagnostics) -> dict[str, tuple[str, ...]]:
    """Return the direct supertypes of each type. A cycle is a fault, and loses one link."""

    @cache
    def undeclared() -> set[str]:
        rest = (
            s for key, found in sections.items() if key not in (":types", "define") for s in found
        )
        used = {type_ for section in rest for type_ in _types_used(section)}
        return used - {"object", *map(str, entries(sections, ":types"))}

    parents: dict[str, set[str]] = defaultdict(set)
    for section in sections[":types"]:
        faults.part_line = section.line
        for node, parent in typed_list(section[1:], None, faults, undeclared):
            with faults.caught():
                above = members(parent or "object")
                if node == "object" and above != ["object"]:
                    raise fault(
                        node, "the type 'object' is the root and can have no supertype; rename it"
                    )
                parents[sexpr.name(node, "a type")] |= set(above) - {"object", str(node)}
    while True:
        try:
            names = set(TopologicalSorter(parents).static_order()) - {"object"}
            return {name: tuple(sorted(parents[name])) or ("object",) for name in sorted(names)}
        except CycleError as error:
            cycle = error.args[1]
            cause = f"the types form a cycle: {' - '.join(cycle)}; take one link out"
            faults.add(fault(sections[":types"][0], cause))
            parents[cycle[1]].discard(cycle[0])


def _types_used(form: Group) -> Iterator[str]:
    for before, node in pairwise([form.head, *form]):
        if isinstance(node, Group):
            yield from _types_used(node)
        elif before == "-" or form.head == "either":
            yield node


def _skeletons(
    nodes: Sequence[Node],
    types: Hierarchy,
    kind: str,
    faults: Diagnostics,
    doubtful: dict[str, InputError],
) -> dict[str, Parameters]:
    """Read the declarations of predicates or of functions, as `kind` says."""
    found: dict[str, Parameters] = {}
    for is_word, run in groupby(nodes, lambda node: isinstance(node, Word)):
        # Several bare words in a row are one fault, so only the first is looked at.
        for node in islice(run, 1 if is_word else None):
            faults.part_line = node.line
            with faults.caught():
                skeleton = group(node, f"a {kind}")
                if not skeleton or skeleton.head in _CONNECTIVES:
                    cause = f"expected the name of a {kind}, found {sexpr.show(skeleton)}"
                    raise fault(skeleton, cause)
                name = sexpr.name(skeleton[0], f"the name of a {kind}")
                known_faults = len(faults.errors)
                parameters = _with_distinct_names(variables(skeleton[1:], types, faults))
                earlier = found.setdefault(name, parameters)
                if [p.type for p in earlier] != [p.type for p in parameters]:
                    cause = f"{kind} '{name}' is declared twice, differently; rename one"
                    faults.add(fault(skeleton, cause))
                # An unknown type leaves the number of parameters beyond doubt.
                for error in faults.errors[known_faults:]:
                    if not error.cause.startswith("unknown type"):
                        doubtful[name] = error
    return found


def _with_distinct_names(parameters: Parameters) -> Parameters:
    """Rename each parameter that repeats a name, as in the declaration `(in ?x ?x)`."""
    types: dict[str, str] = {}
    for name, type_ in parameters:
        types[fresh(name, types)] = type_
    return tuple(Variable(name, type_) for name, type_ in types.items())
