"""Check what a simulator answers, and turn it into states."""

import re
from collections.abc import Collection, Iterable, Mapping

from consam.exploration.simulators import Answer, SimulatorError
from consam.formats.ground import GroundReader
from consam.formats.text import clean
from consam.formats.trajectories.validation import if_unused
from consam.reference.errors import InputError
from consam.reference.logic import Atom
from consam.reference.model import Objects, Signature, State

_ATOM = re.compile(r"\s*\(([^()]*[^()\s][^()]*)\)\s*")
_VALUE = re.compile(r"\s*\(\s*=\s*\(\s*([^\s()]+)[^()]*\)[^()]*\)\s*")


class AnswerReader:
    """Reads the answers about one problem. Any state that the declarations lack is refused."""

    def __init__(self, signature: Signature, objects: Objects, ignored: Collection[str]) -> None:
        self._signature = signature
        self._ground = GroundReader(signature, objects)
        self._ignored = ignored
        self._atoms: dict[str, Atom | None] = {}

    def outcome(self, answer: Answer, before: State | None) -> State | None:
        """Return the state that an answer gives, or None for a failure.

        `before` is the state that a failure must leave as it was, if there is one.
        """
        if answer is None:
            return None
        if not isinstance(answer, Mapping):
            return self._state(answer)
        if answer.get("failed") is not True:
            return self._state(answer.get("state", answer))
        if before is not None and answer.get("state") is not None:
            changed = before ^ self._state(answer["state"])
            if changed:
                raise SimulatorError(
                    f"it says that the step failed, and yet {min(changed)} changes. The protocol "
                    "asks that a failed step leaves the state as it was"
                )
        return None

    def _state(self, listing: object) -> State:
        if not isinstance(listing, Iterable) or isinstance(listing, str | Mapping):
            raise SimulatorError(f"expected a state or a failure, found {str(listing)[:80]}")
        atoms = []
        for text in map(str, listing):
            if text not in self._atoms:
                self._atoms[text] = self._atom(text)
            atoms.append(self._atoms[text])
        return frozenset(atom for atom in atoms if atom is not None)

    def _atom(self, text: str) -> Atom | None:
        """Return the atom, or None for one that is derived and for state that is ignored."""
        cleaned = clean(text, pddl=False)
        value = _VALUE.fullmatch(cleaned)
        if value:
            fluent = value[1]
            if fluent in self._ignored:
                return None
            cause = f"the learner cannot use the fluent '{fluent}'; {if_unused(fluent)}"
            raise SimulatorError(f"its state has {text[:80]}: {cause}")
        atom = _ATOM.fullmatch(cleaned)
        if not atom:
            raise SimulatorError(f"expected an atom such as (at a b), found {text[:80]!r}")
        words = atom[1].split()
        is_declared = words[0] in self._signature.predicates
        if words[0] in self._signature.derived or (words[0] in self._ignored and not is_declared):
            return None
        try:
            return self._ground.atom(words, 0)
        except InputError as error:
            cause = error.cause if is_declared else f"{error.cause}; or, {if_unused(words[0])}"
            raise SimulatorError(f"its state has {text[:80]}: {cause}") from None
