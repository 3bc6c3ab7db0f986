"""Read grounded atoms, states and calls, checking each name and type."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from consam.formats import sexpr
from consam.formats.diagnostics import Diagnostics
from consam.formats.sexpr import COSTS, Group, Node, fault, group
from consam.reference.arithmetic import Fluent
from consam.reference.errors import InputError
from consam.reference.logic import Atom
from consam.reference.model import Call, Objects, Parameters, Signature, State, either
from consam.system.wording import counted, unknown

_UNCERTAIN = ("unknown", "oneof", "or", "probabilistic")
_TRUTH_VALUES = ("true", "false", "unknown")


class Listing(NamedTuple):
    """Holds what the text of a state says."""

    true: State
    false: State
    numbers: list[tuple[Fluent, Node]]
    """Each fluent that is given a value, with the text of that."""


class GroundReader:
    """Checks objects against a problem's, or infers their types where there is no problem."""

    def __init__(
        self, signature: Signature, objects: Objects | None, doubtful: Collection[str] = ()
    ) -> None:
        self.signature, self.doubtful = signature, doubtful
        self.inferring = objects is None
        self.ill_typed: Collection[str] = ()
        """The predicates whose atoms may be ill-typed."""
        self.declared = signature.constants if objects is None else objects
        self.possible: dict[str, frozenset[str]] = {}
        self.first_line: dict[str, int] = {}

    def state(
        self,
        nodes: Iterable[Node],
        faults: Diagnostics,
        skipped: Collection[str] = (),
        partial: bool = False,
    ) -> Listing:
        """Read a state, passing over the atoms of the `skipped` predicates.

        A `partial` state may say that an atom is unknown, which is the same as leaving it out.
        """
        truth: dict[Atom, str] = {}
        numbers: list[tuple[Fluent, Node]] = []
        for form in _flattened(nodes, faults):
            try:
                if fluent := self._fluent_given_a_value(form):
                    numbers.append((fluent, form[2]))
                    continue
                inner, value = _atom_and_truth(form, partial)
                if inner.head in skipped:
                    continue
                atom = self.atom(words_of(inner), inner.line, inner.column)
                if truth.setdefault(atom, value) != value:
                    both = " and ".join(v for v in _TRUTH_VALUES if v in (value, truth[atom]))
                    raise fault(form, f"{atom} is both {both} in one state; keep one")
            except InputError as error:
                faults.add(error)
        true = frozenset(atom for atom, value in truth.items() if value == "true")
        false = frozenset(atom for atom, value in truth.items() if value == "false")
        return Listing(true, false, numbers)

    def _fluent_given_a_value(self, form: Group) -> Fluent | None:
        """Return the fluent of a form such as `(= (level tank) 2)`, or None for another form."""
        if form.head != "=" or len(form) < 2:
            return None
        if isinstance(form[1], Group):
            name, *args = words_of(form[1])
            fluent = Fluent(name, tuple(args))
        elif form[1] in COSTS or form[1] in self.signature.functions:
            fluent = Fluent(str(form[1]))
        else:
            return None
        if len(form) != 3:
            found = counted(len(form) - 2, "value")
            raise fault(form, f"'=' takes a fluent and one number, but {fluent} has {found} here")
        return fluent

    def atom(self, words: Sequence[str], line: int, column: int = 0) -> Atom:
        if words[0] in self.signature.derived:
            raise InputError(
                f"derived predicate '{words[0]}' cannot be set directly", "", line, column
            )
        if words[0] in self.signature.functions and words[0] not in self.signature.predicates:
            cause = f"'{words[0]}' is a function; give it a value, as in (= ({words[0]} ...) 1)"
            raise InputError(cause, "", line, column)
        return Atom(
            words[0], self._args("predicate", self.signature.predicates, words, line, column)
        )

    def check_fluent(self, fluent: Fluent, line: int, column: int) -> None:
        words = fluent.function, *fluent.args
        self._args("function", self.signature.functions, words, line, column)

    def call(self, words: Sequence[str], line: int, column: int = 0) -> Call:
        return Call(words[0], self._args("action", self.signature.actions, words, line, column))

    def objects(self, exact: bool) -> Objects:
        """Return the objects met so far. With `exact`, the type of each must be beyond doubt."""
        inferred = {}
        for name, types in sorted(self.possible.items()):
            if exact and len(types) > 1:
                raise InputError(
                    f"the type of object '{name}' is ambiguous ({' or '.join(sorted(types))}), and "
                    "universal effects depend on it; put the problem file beside the trajectory, "
                    "give --problems DIR, or use -k 0",
                    line=self.first_line[name],
                )
            inferred[name] = either(sorted(types))
        return {**self.declared, **inferred}

    def _args(
        self,
        kind: str,
        known: Mapping[str, Parameters],
        words: Sequence[str],
        line: int,
        column: int,
    ) -> tuple[str, ...]:
        name, args = words[0], tuple(words[1:])
        if name not in known:
            hint = _planners_name(name, known) if kind == "action" and not args else ""
            cause = f"unknown action '{name[:100]}'; {hint}" if hint else ""
            cause = cause or unknown(kind, name, known, "declare it in the domain")
            raise InputError(cause, "", line, column)
        if name in self.doubtful:
            return args
        if len(args) != len(known[name]):
            wanted = f"({' '.join([name, *map(str, known[name])])})"
            cause = (
                f"'{name}' takes {counted(len(known[name]), 'argument')}, "
                f"not {len(args)}; it is {wanted}"
            )
            raise InputError(cause, "", line, column)
        for arg, (_, wanted) in zip(args, known[name], strict=True):
            type_ = self.declared.get(arg)
            if type_ is None:
                self._infer(arg, wanted, line, column)
            elif (
                type_ != wanted
                and not self.signature.fits(type_, wanted)
                and arg not in self.doubtful
                and not (kind == "predicate" and name in self.ill_typed)
            ):
                cause = f"'{name}' wants type {wanted}, but {arg} is {type_}"
                raise InputError(f"{cause}; check the order of the arguments", "", line, column)
        return args

    def _infer(self, name: str, wanted: str, line: int, column: int) -> None:
        if not self.inferring or name[0] in "?:-=#%" or "//" in name:
            cause = unknown("object", name, self.declared, "declare it under :objects")
            raise InputError(cause, "", line, column)
        before = self.possible.get(name, self.signature.below("object"))
        possible = before & self.signature.below(wanted)
        if not possible:
            cause = f"object '{name}' is used as type {wanted} here and as {min(before)} before"
            raise InputError(cause, "", line, column)
        self.possible[name] = possible
        self.first_line.setdefault(name, line)


def _atom_and_truth(form: Group, partial: bool) -> tuple[Group, str]:
    """Return the text of the atom that a form of a state is about, and what it says of that."""
    has_groups = any(isinstance(part, Group) for part in form)
    if form.head == "not":
        return group(sexpr.operands(form, 1)[0], "an atom"), "false"
    if form.head == "unknown" and has_groups and partial:
        return group(sexpr.operands(form, 1)[0], "an atom"), "unknown"
    if form.head in _UNCERTAIN and has_groups:
        if partial:
            advice = "leave out each atom whose value is not known"
        else:
            advice = "list just the atoms that are true, or for a trajectory give --partial"
        raise fault(form, f"uncertain states are not supported: '({form.head} ...)'; {advice}")
    if form.head == "at" and len(form) == 3 and isinstance(form[2], Group):
        raise fault(form, "timed initial literals are not supported")
    return form, "true"


def _planners_name(name: str, actions: Mapping[str, Parameters]) -> str:
    """Return advice on a step that a planner has named in its own way, or else nothing."""
    if name in ("reach-goal", "reach_goal"):
        return "some planners add this as a dummy last step, so remove it"
    for action, parameters in actions.items():
        if name.startswith(f"{action}_") and parameters:
            args = name.removeprefix(f"{action}_").split("_")
            listed = args if len(args) == len(parameters) else ["..."]
            return (
                f"this looks like a grounded name, so write it as ({' '.join([action, *listed])})"
            )
    return ""


def _flattened(nodes: Iterable[Node], faults: Diagnostics) -> Iterator[Group]:
    for node in nodes:
        if not isinstance(node, Group):
            faults.add(
                sexpr.misshapen(node, f"expected an atom in parentheses, found {sexpr.show(node)}")
            )
        elif node.head == "and":
            yield from _flattened(node[1:], faults)
        else:
            yield node


def words_of(form: Group) -> list[str]:
    """Return the words of an atom or of a call."""
    if not form:
        raise fault(form, "expected a name inside '()'")
    return [sexpr.word(node, "a name") for node in form]
