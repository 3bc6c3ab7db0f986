"""Drive unified-planning's `SequentialSimulator` by its attributes, with no import of it."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from consam.formats.sexpr import COSTS
from consam.formats.trajectories.validation import if_unused
from consam.reference.errors import InputError
from consam.reference.model import Signature

_REFUSALS = ("UPInvalidActionError", "UPConflictingEffectsException")
"""An engine raises these where the arguments and the static fluents alone forbid a call."""


class UnifiedPlanning:
    """Joins several engines into one simulator. Each knows the one problem at its path."""

    def __init__(self, engines: Mapping[str, Any]) -> None:
        self._engines = engines
        self._problems: dict[str, _Problem] = {}
        self._path = ""
        self._state: Any = None

    def reset(self, problem: str) -> list[str]:
        self._path = problem
        engine = self._engines[problem]
        if problem not in self._problems:
            self._problems[problem] = _Problem(engine._problem)
        self._state = engine.get_initial_state()
        return self._problems[problem].true_atoms(self._state)

    def step(self, call: str) -> list[str] | None:
        problem = self._problems[self._path]
        name, *args = call[1:-1].split()
        objects = [problem.objects[arg] for arg in args]
        try:
            after = self._engines[self._path].apply(self._state, problem.actions[name], objects)
        except Exception as error:
            if type(error).__name__ in _REFUSALS:
                return None
            raise
        if after is None:
            return None
        self._state = after
        return problem.true_atoms(after)

    def check_hidden_state(self, signature: Signature, ignored: Collection[str]) -> list[str]:
        """Refuse each fluent that changes and is no declared predicate, unless it is ignored.

        Returns a warning for each fluent that never changes and is not Boolean.
        """
        warnings = {}
        for engine in self._engines.values():
            task = engine._problem
            static = task.get_static_fluents()
            for fluent in _unseen_fluents(task, signature):
                name = fluent.name.lower()
                if name in ignored:
                    continue
                if fluent not in static:
                    raise InputError(
                        f"the simulator's fluent '{name}' changes, and is no predicate of the "
                        f"domain, so a model without it may be unsafe; {if_unused(name)}"
                    )
                if not fluent.type.is_bool_type() and name not in signature.functions:
                    cause = f"the learner cannot use the simulator's fluent '{name}'"
                    warnings[name] = f"{cause}, which is not Boolean; {if_unused(name)}"
        return list(warnings.values())


def _unseen_fluents(task: Any, signature: Signature) -> Iterator[Any]:
    """Yield the fluents that no state will show, but for a cost that no condition reads."""
    for fluent in task.fluents:
        name = fluent.name.lower()
        is_declared = name in signature.predicates or name in signature.derived
        if fluent.type.is_bool_type() and is_declared:
            continue
        if name not in COSTS or _is_read(fluent, task):
            yield fluent


def _is_read(fluent: Any, task: Any) -> bool:
    """Tell whether a precondition, or the condition or the value of an effect, has the fluent."""
    expressions = []
    for action in task.actions:
        expressions += action.preconditions
        for effect in action.effects:
            expressions += [effect.condition, effect.value]
    fluents_in = task.environment.free_vars_extractor.get
    return any(used.fluent() == fluent for part in expressions for used in fluents_in(part))


class _Problem:
    """Holds an engine's actions, objects and Boolean atoms, by their names in PDDL."""

    def __init__(self, task: Any) -> None:
        self.actions = {action.name.lower(): action for action in task.actions}
        self.objects = {item.name.lower(): item for item in task.all_objects}
        self._always_true: list[str] = []
        self._changing: dict[str, Any] = {}
        static = task.get_static_fluents()
        for atom, value in task.initial_values.items():
            if not atom.type.is_bool_type():
                continue
            text = f"({' '.join([atom.fluent().name, *map(str, atom.args)])})"
            if atom.fluent() not in static:
                self._changing[text] = atom
            elif value.is_true():
                self._always_true.append(text)

    def true_atoms(self, state: Any) -> list[str]:
        true = [text for text, atom in self._changing.items() if state.get_value(atom).is_true()]
        return [*self._always_true, *true]
