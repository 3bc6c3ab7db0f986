"""Build one vocabulary in which two tasks keep their own predicates and share their objects.

This is trusted code: a verdict by plans is about the tasks as they are restated here.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from consam.reference.logic import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    exists,
    fold,
    forall,
    fresh,
)
from consam.reference.model import Action, Domain, Effect, Parameters, Problem, Signature, either

SIDES = "model", "other"


class Task(NamedTuple):
    """Holds a domain with a problem, and says which side of the comparison it is."""

    side: str
    domain: Domain
    problem: Problem

    def objects_of(self, type_: str) -> frozenset[str]:
        fits = self.domain.signature.fits
        return frozenset(name for name, own in self.problem.objects.items() if fits(own, type_))


class JointVocabulary:
    """Restates the formulas and actions of either task, with no change to what they mean.

    Objects that have the same type in the model and the same type in the other task, or are absent
    from the same one, form a joint type. Each type of a task is then a union of joint types.
    """

    def __init__(self, model: Task, other: Task) -> None:
        self.tasks = model, other
        self.extents = _type_extents(self.tasks)
        """The objects of each type of either task, under the name that a user may give the type."""
        self.objects = _joint_types(self.tasks, self.extents)
        self.predicates = _predicate_names(self.tasks)
        """The joint name for each side and predicate."""
        self._types: dict[tuple[str, str], str | None] = {}

        declared = {}
        for task in self.tasks:
            for name, parameters in task.domain.signature.predicates.items():
                declared[self.predicates[task.side, name]] = tuple(
                    Variable(variable, self.type(task, type_) or "object")
                    for variable, type_ in parameters
                )
        constants = [name for task in self.tasks for name in task.domain.signature.constants]
        self.signature = Signature(
            "side-by-side",
            dict.fromkeys(sorted({*self.objects.values()} - {"object"}), ("object",)),
            {name: self.objects[name] for name in constants},
            declared,
            {},
        )
        self.init = frozenset(self.atom(t, atom) for t in self.tasks for atom in t.problem.init)

    def type_of_objects(self, objects: Collection[str]) -> str | None:
        """Name the union of the joint types of some objects, or return None if there are none."""
        return either([self.objects[name] for name in objects]) if objects else None

    def type(self, task: Task, type_: str) -> str | None:
        if (task.side, type_) not in self._types:
            self._types[task.side, type_] = self.type_of_objects(task.objects_of(type_))
        return self._types[task.side, type_]

    def variables(self, task: Task, variables: Parameters) -> Parameters | None:
        """Restate the variables, or return None if one of them has no object to stand for."""
        restated = []
        for name, own_type in variables:
            type_ = self.type(task, own_type)
            if type_ is None:
                return None
            restated.append(Variable(name, type_))
        return tuple(restated)

    def atom(self, task: Task, atom: Atom) -> Atom:
        if atom.predicate == "=":
            return atom
        return Atom(self.predicates[task.side, atom.predicate], atom.args)

    def formula(self, task: Task, formula: Formula) -> Formula:
        def literal(own: Literal) -> Formula:
            return Literal(self.atom(task, own.atom), own.positive)

        def for_all(own: Parameters, body: Formula) -> Formula:
            variables = self.variables(task, own)
            return TRUE if variables is None else forall(variables, body)

        def for_some(own: Parameters, body: Formula) -> Formula:
            variables = self.variables(task, own)
            return FALSE if variables is None else exists(variables, body)

        return fold(formula, literal, conjoin, disjoin, for_all, for_some)

    def actions(self, task: Task) -> dict[str, Action]:
        """Restate each action of a Boolean task that the task has objects for."""
        restated = {}
        for name, action in task.domain.actions.items():
            if action.updates or action.well_defined != TRUE:
                raise ValueError("numeric tasks are not compared by their plans")
            parameters = self.variables(task, action.parameters)
            if parameters is None:
                continue
            effects = []
            for effect in action.effects:
                variables = self.variables(task, effect.variables)
                if variables is not None:
                    result = Literal(self.atom(task, effect.result.atom), effect.result.positive)
                    effects.append(Effect(result, self.formula(task, effect.antecedent), variables))
            precondition = self.formula(task, action.precondition)
            restated[name] = Action(name, parameters, precondition, tuple(effects))
        return restated


def _predicate_names(tasks: Iterable[Task]) -> dict[tuple[str, str], str]:
    """Keep a name that only one side declares, and put the side before one that both declare."""
    model, other = (task.domain.signature.predicates for task in tasks)
    taken, names = {*model, *other}, {}
    for side, predicates in zip(SIDES, (model, other), strict=True):
        for name in predicates:
            is_shared = name in model and name in other
            names[side, name] = fresh(f"{side}.{name}", taken) if is_shared else name
            taken.add(names[side, name])
    return names


def _type_extents(tasks: tuple[Task, Task]) -> dict[str, frozenset[str]]:
    """List each type with its side before it, and also alone if that leaves no doubt."""
    qualified = {}
    options: dict[str, set[frozenset[str]]] = {}
    for task in tasks:
        for type_ in (*task.domain.signature.types, "object"):
            qualified[f"{task.side}.{type_}"] = task.objects_of(type_)
            options.setdefault(type_, set()).add(task.objects_of(type_))
    options["object"] = {frozenset(name for task in tasks for name in task.problem.objects)}
    plain = {type_: extents.pop() for type_, extents in options.items() if len(extents) == 1}
    return plain | {name: extent for name, extent in qualified.items() if name not in plain}


def _joint_types(tasks: tuple[Task, Task], extents: Mapping[str, frozenset[str]]) -> dict[str, str]:
    """Give each object its joint type, named if possible after a type with just those objects."""
    groups: dict[tuple[str, ...], set[str]] = {}
    for name in sorted({name for task in tasks for name in task.problem.objects}):
        own_types = tuple(task.problem.objects.get(name, "") for task in tasks)
        groups.setdefault(own_types, set()).add(name)
    taken = set(extents)
    types: dict[str, str] = {}
    for own_types, objects in groups.items():
        names = [
            type_ for type_ in (*own_types, *extents) if extents.get(type_) == frozenset(objects)
        ]
        joint = names[0] if names else fresh("+".join(own or "none" for own in own_types), taken)
        taken.add(joint)
        types |= dict.fromkeys(sorted(objects), joint)
    return types
