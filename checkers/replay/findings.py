"""Word each mismatch between a model and a logged step, and group those with one cause."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

from consam.reference.arithmetic import Fluent
from consam.reference.errors import SourceLocation
from consam.reference.logic import Atom, Formula, Literal
from consam.reference.model import Call, Signature
from consam.simulation.explain import as_written

_EXAMPLES = 3
_LONGEST_FORMULA = 120


class Kind(Enum):
    """Says what a mismatch shows."""

    WRONG = "wrong"
    """The model permits the call, and the log shows another outcome."""
    FORBIDDEN = "forbidden"
    """The call succeeded, and the model does not permit it."""
    UNDECIDED = "undecided"


class Finding(NamedTuple):
    """Describes one mismatch at one step."""

    kind: Kind
    cause: str
    """The mismatch in the action's parameters, so that many steps share the words."""
    detail: str
    """The mismatch in this step's objects and values."""


NO_SUCH_ACTION = Finding(Kind.FORBIDDEN, "the model has no such action", "")
PERMITTED_FAILURE = Finding(Kind.WRONG, "the call failed, and the model permits it", "")


def unmet(requirement: Formula, detail: str) -> Finding:
    """Return the finding for a step at which this part of the precondition is false."""
    text = str(as_written(requirement))
    if len(text) > _LONGEST_FORMULA:
        text = f"{text[:_LONGEST_FORMULA]}..."
    return Finding(Kind.FORBIDDEN, f"the model requires {text}", detail)


def wrong_atom(signature: Signature, call: Call, seen: Literal, changed: bool | None) -> Finding:
    """Return the finding for a literal that the log shows after a step, and the model denies.

    `changed` says whether the log shows that the step made it true, or None if that is unknown.
    """
    atom = Atom(seen.atom.predicate, _lifted(signature, call, seen.atom.args))
    if changed is None:
        truth = "true" if seen.positive else "false"
        cause = f"the logs have {atom} {truth} afterwards, and the model does not"
    elif changed:
        cause = f"the logs {'add' if seen.positive else 'delete'} {atom}, and the model does not"
    else:
        cause = f"the model {'deletes' if seen.positive else 'adds'} {atom}, and the logs do not"
    return Finding(Kind.WRONG, cause, f"predicted {~seen}, logged {seen}")


def wrong_value(signature: Signature, call: Call, fluent: Fluent, detail: str) -> Finding:
    """Return the finding for a fluent whose logged value is not the predicted one."""
    lifted = Fluent(fluent.function, _lifted(signature, call, fluent.args))
    return Finding(Kind.WRONG, f"the model predicts another value of {lifted}", detail)


def unless_objects_are_missing(finding: Finding) -> Finding:
    """Weaken a finding that an object which the log never names could explain."""
    cause = f"{finding.cause}, unless there are objects that the log never names; give its problem"
    return Finding(Kind.UNDECIDED, cause, finding.detail)


def _lifted(signature: Signature, call: Call, objects: Sequence[str]) -> tuple[str, ...]:
    """Name each object by its parameter. Any other that is no constant becomes `?other`."""
    terms = []
    for name in objects:
        if name in call.args:
            terms.append(signature.actions[call.action][call.args.index(name)].name)
        else:
            terms.append(name if name in signature.constants else "?other")
    return tuple(terms)


class Example(NamedTuple):
    """Names one step of a group."""

    location: SourceLocation
    call: Call
    detail: str

    def __str__(self) -> str:
        step = f"{self.location}: {self.call}"
        return f"{step}: {self.detail}" if self.detail else step


@dataclass(frozen=True)
class Group:
    """Counts the steps of one action that have one cause, and keeps the first few."""

    kind: Kind
    action: str
    cause: str
    steps: int = 0
    examples: tuple[Example, ...] = ()


class Tally:
    """Counts the steps and their findings. Its size does not grow with the length of the logs."""

    def __init__(self) -> None:
        self.steps = 0
        """The number of steps judged, the failed ones included."""
        self.mismatched: Counter[Kind] = Counter()
        """The number of steps that have a finding of each kind."""
        self._groups: dict[tuple[str, str], Group] = {}

    def add(self, call: Call, place: SourceLocation, findings: Sequence[Finding]) -> None:
        """Count one step. It may join several groups, and joins each of them once."""
        self.steps += 1
        self.mismatched.update({finding.kind for finding in findings})
        first_of_each_cause = {finding.cause: finding for finding in reversed(findings)}
        for kind, cause, detail in first_of_each_cause.values():
            group = self._groups.get((call.action, cause), Group(kind, call.action, cause))
            examples = (*group.examples, Example(place, call, detail))[:_EXAMPLES]
            group = replace(group, steps=group.steps + 1, examples=examples)
            self._groups[call.action, cause] = group

    def groups(self) -> tuple[Group, ...]:
        """Return the groups in the order of their actions, with the largest first."""
        groups = self._groups.values()
        return tuple(sorted(groups, key=lambda group: (group.action, -group.steps, group.cause)))
