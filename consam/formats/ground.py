"""Read grounded atoms, states and calls, checking each name and type."""

from collections.abc import Iterable, Mapping, Sequence

from consam.formats import sexpr
from consam.formats.sexpr import Group, Node, fault, group
from consam.reference.errors import InputError, unknown
from consam.reference.logic import Atom
from consam.reference.model import Call, Objects, Parameters, Signature, State, either


class GroundReader:
    """Checks objects against a problem's, or infers their types where there is no problem."""

    def __init__(self, signature: Signature, objects: Objects | None) -> None:
        self.signature = signature
        self.inferring = objects is None
        self.declared = signature.constants if objects is None else objects
        self.possible: dict[str, frozenset[str]] = {}
        self.first_line: dict[str, int] = {}

    def state(self, nodes: Iterable[Node]) -> State:
        """The true atoms. Negative literals are checked, and numeric fluents skipped."""
        values: dict[Atom, bool] = {}
        for node in nodes:
            form = group(node, "an atom")
            if form.head == "=" and len(form) == 3 and isinstance(form[1], Group):
                continue
            if form.head == "at" and len(form) == 3 and isinstance(form[2], Group):
                raise fault(form, "timed initial literals are not supported")
            true = form.head != "not"
            inner = form if true else group(sexpr.operands(form, 1)[0], "an atom")
            atom = self.atom(words_of(inner), inner.line)
            if values.setdefault(atom, true) != true:
                raise fault(form, f"{atom} is both true and false in one state")
        return frozenset(atom for atom, true in values.items() if true)

    def atom(self, words: Sequence[str], line: int) -> Atom:
        return Atom(words[0], self._args("predicate", self.signature.predicates, words, line))

    def call(self, words: Sequence[str], line: int) -> Call:
        return Call(words[0], self._args("action", self.signature.actions, words, line))

    def objects(self, exact: bool) -> Objects:
        """The objects met so far. With `exact`, the type of each must be beyond doubt."""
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
        self, kind: str, known: Mapping[str, Parameters], words: Sequence[str], line: int
    ) -> tuple[str, ...]:
        name, args = words[0], tuple(words[1:])
        if name not in known:
            raise InputError(unknown(kind, name, known), line=line)
        if len(args) != len(known[name]):
            cause = f"'{name}' takes {len(known[name])} argument(s), not {len(args)}"
            raise InputError(cause, line=line)
        for arg, (_, wanted) in zip(args, known[name], strict=True):
            type_ = self.declared.get(arg)
            if type_ is None:
                self._infer(arg, wanted, line)
            elif type_ != wanted and not self.signature.fits(type_, wanted):
                raise InputError(f"'{name}' wants type {wanted}, but {arg} is {type_}", line=line)
        return args

    def _infer(self, name: str, wanted: str, line: int) -> None:
        if not self.inferring or name[0] in "?:-=":
            raise InputError(unknown("object", name, self.declared), line=line)
        before = self.possible.get(name, self.signature.below("object"))
        self.possible[name] = before & self.signature.below(wanted)
        self.first_line.setdefault(name, line)
        if not self.possible[name]:
            cause = f"object '{name}' is used as type {wanted} here and as {min(before)} before"
            raise InputError(cause, line=line)


def words_of(form: Group) -> list[str]:
    """The words of an atom or a call."""
    if not form:
        raise fault(form, "expected a name inside '()'")
    return [sexpr.word(node, "a name") for node in form]
