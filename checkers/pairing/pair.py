"""Build the pair that a safety question is about. The kernel proves nothing else.

Each domain means what it means alone: with its own constants, types, parameters and derived
predicates. A renaming only translates the model's words into the other's. Whatever else a proof
assumes is one of the pair's conditions.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from consam.checkers.pairing.conditions import Condition, Party, conditions, on_the_only_type
from consam.checkers.pairing.parameters import counterpart, in_order_of, named_as
from consam.checkers.pairing.renaming import Renaming, reordered
from consam.checkers.pairing.sides import Side, two_sides
from consam.checkers.pairing.usage import MismatchError, require_functions
from consam.checkers.smt.encoding import Encoder
from consam.reference.errors import InputError
from consam.reference.logic import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    iff,
    negate,
    terms_in,
)
from consam.reference.model import (
    Action,
    Definition,
    Domain,
    Objects,
    Parameters,
    Problem,
    Signature,
)

MODEL_SUFFIX = "-of-model"
"""It is added to a word of the model that has no partner, if the other domain has that word too."""


@dataclass(frozen=True)
class SharedProblem:
    """Holds one problem file as each of the two domains reads it."""

    problem: Problem
    """The problem as the other domain reads it."""
    own_objects: Objects
    """The objects under `:objects`, which a domain has whatever its constants are."""
    model_goal: Formula
    """The goal as the model reads it, in the model's words."""
    unreadable: InputError | None
    """Why the model cannot read the problem, if it cannot."""


class Disagreement(NamedTuple):
    """Says where two domains give a derived predicate, or the goal, different truth values."""

    parameters: Parameters
    formula: Formula
    in_first: Formula
    """Where it is true in the first domain."""


@dataclass(frozen=True)
class Pair:
    """Holds two domains over one signature, whose actions take the same calls."""

    learned: Domain
    """The first domain, which is to be shown safe. Going backward, this is not the model."""
    real: Domain
    given: tuple[Formula, ...] = ()
    """Only the states that meet these count, and the learned domain must keep them true."""
    conditions: tuple[Condition, ...] = ()
    definitions: Mapping[str, Disagreement] = field(default_factory=dict)
    """The derived predicates that the two domains word differently."""
    goals: Disagreement | None = None
    """Where the goal holds in the learned domain alone, unless the two read it alike."""
    tolerance: Fraction = Fraction()
    """How far apart the two next values of a fluent may be."""
    unknown_to_real: frozenset[str] = frozenset()
    """The constants that are no objects of the real domain."""

    @property
    def signature(self) -> Signature:
        return self.real.signature

    @property
    def facts(self) -> list[Formula]:
        """What the conditions say of the objects."""
        return [c.formula for c in self.conditions if c.formula != TRUE]

    @cached_property
    def encoder(self) -> Encoder:
        actions = [*self.learned.actions.values(), *self.real.actions.values()]
        return Encoder(self.signature, actions)


class Pairing:
    """Restates a model and another domain in common words, and gives the pair of each direction.

    `given` and `problem` are in the other's words. With a problem, each side has the problem's
    objects and its own constants. Without one, each has the other's constants too, on a condition.
    `waived` names the conditions to do without.
    """

    def __init__(
        self,
        model: Domain,
        other: Domain,
        renaming: Renaming,
        given: Sequence[Formula] = (),
        problem: SharedProblem | None = None,
        other_name: str = "other",
        waived: frozenset[str] = frozenset(),
    ) -> None:
        if problem:
            require_functions(model, other)
        self.renaming = renaming
        self.to_common = renaming.total(model.signature, other.signature, MODEL_SUFFIX)
        """It maps all of the model's words to the common ones."""
        problem_objects = problem.own_objects if problem else None
        self.ours, self.theirs = two_sides(
            model.signature, other.signature, self.to_common, problem_objects, waived
        )
        self.parties = Party("model", model, self.ours), Party(other_name, other, self.theirs)
        found = (
            conditions(*self.parties)
            if problem_objects is None
            else on_the_only_type(self.ours, problem_objects)
        )
        listed = [c for c in found if not (c.waiver and c.waiver in waived)]
        self.conditions = tuple(condition for condition in listed if condition.met)
        self.unmet_conditions = tuple(condition for condition in listed if not condition.met)
        """What the mapping suggests of the objects and the problem breaks. None is assumed."""
        self.given_as_stated = given
        self.given = tuple(map(self.theirs.formula, given))

        self._definitions = dict(self._differing_definitions())
        self._goals = self._differing_goals(problem)
        # The prover knows an object by name only if it is a constant.
        in_goals = terms_in(*self._goals) if self._goals else set()
        named = {name: type_ for name, type_ in (problem_objects or {}).items() if name in in_goals}
        self.signature = replace(
            self.ours.common,
            constants={**named, **self.ours.common.constants},
            predicates=self._predicates(),
            functions=self._functions(),
            numeric=model.signature.numeric or other.signature.numeric,
        )

        self.model_actions: dict[str, Action] = {}
        self.other_actions = {name: self.theirs.action(a) for name, a in other.actions.items()}
        for name, action in model.actions.items():
            common_name = self.to_common.actions[name].name
            self._add_action(replace(self.ours.action(action), name=common_name), name)

    @cached_property
    def forward(self) -> Pair:
        """The pair that asks whether the model is safe for the other domain."""
        definitions = self._definitions.items()
        return self._pair(
            self._domains(self.model_actions, self.other_actions),
            (self.ours, self.theirs),
            {name: self._disagreement(ours, theirs) for name, (ours, theirs) in definitions},
            self._goals,
        )

    @cached_property
    def backward(self) -> Pair:
        """The pair that asks whether the other domain is safe for the model."""
        definitions = self._definitions.items()
        return self._pair(
            self._domains(self.other_actions, self.model_actions),
            (self.theirs, self.ours),
            {name: self._disagreement(theirs, ours) for name, (ours, theirs) in definitions},
            self._goals[::-1] if self._goals else None,
        )

    def _add_action(self, action: Action, own_name: str) -> None:
        """Add an action of the model, giving it and its partner the same parameter names."""
        if own_name in self.renaming.actions and action.name in self.other_actions:
            order = self.renaming.actions[own_name].order
            self.other_actions[action.name] = named_as(
                self.other_actions[action.name], action, order
            )
            action = in_order_of(action, self.other_actions[action.name])
        self.model_actions[action.name] = action

    def _predicates(self) -> dict[str, Parameters]:
        """Declare each predicate so that it takes whatever either side lets it take."""
        found = {p: self.theirs.variables(ps)[0] for p, ps in self.theirs.own.predicates.items()}
        for name, parameters in self.ours.own.predicates.items():
            partner = self.to_common.predicates[name]
            moved = reordered(self.ours.variables(parameters)[0], partner)
            found[partner.name] = tuple(
                Variable(a.name, self.ours.common.union([a.type, b.type]))
                for a, b in zip(found.get(partner.name, moved), moved, strict=True)
            )
        return found

    def _functions(self) -> Mapping[str, Parameters]:
        """Declare the functions. They are never renamed, and must take the same arguments."""
        if not (self.ours.own.numeric or self.theirs.own.numeric):
            return self.theirs.own.functions
        found: dict[str, Parameters] = {}
        for side in (self.theirs, self.ours):
            for name, own in side.own.functions.items():
                parameters = side.variables(own)[0]
                known = found.setdefault(name, parameters)
                if [p.type for p in known] != [p.type for p in parameters]:
                    cause = f"function '{name}' takes different arguments in the two domains"
                    raise MismatchError(cause)
        return found

    def _differing_definitions(self) -> Iterator[tuple[str, tuple[Definition, Definition]]]:
        """Yield what each side makes of a word that a goal may use, where the wordings differ."""
        for name in sorted({*self.ours.own.derived, *self.theirs.own.derived}):
            ours, theirs = _meaning(self.ours.own, name), _meaning(self.theirs.own, name)
            if ours is None or theirs is None:
                continue
            if len(ours.parameters) != len(theirs.parameters):
                cause = f"predicate '{name}' takes different arguments in the two domains"
                raise MismatchError(cause)
            ours, theirs = self.ours.definition(ours), self.theirs.definition(theirs)
            if ours != theirs:
                yield name, (ours, theirs)

    def _differing_goals(self, problem: SharedProblem | None) -> tuple[Formula, Formula] | None:
        """Return the problem's goal as each side reads it, unless the two are the same formula."""
        if problem is None or problem.unreadable:
            return None
        ours = self.ours.formula(problem.model_goal)
        theirs = self.theirs.formula(problem.problem.goal)
        return None if ours == theirs else (ours, theirs)

    def _disagreement(self, first: Definition, second: Definition) -> Disagreement:
        names = tuple(f"?{i}" for i in range(len(first.parameters)))
        parameters = tuple(map(Variable, names))
        on_both_sides = [side.variables(parameters)[1] for side in (self.ours, self.theirs)]
        in_first = first.applied_to(names)
        differ = negate(iff(in_first, second.applied_to(names)))
        return Disagreement(parameters, conjoin([*on_both_sides, differ]), in_first)

    def _domains(
        self, first: dict[str, Action], second: dict[str, Action]
    ) -> tuple[Domain, Domain]:
        """Answer each action of the first side. One that the second lacks is never permitted."""
        answers = dict(second)
        for name, action in first.items():
            answers[name] = counterpart(action, second.get(name) or Action(name, (), FALSE))
        declared = {name: action.parameters for name, action in answers.items()}
        signature = replace(self.signature, actions=declared, derived={})
        return Domain(signature, dict(first)), Domain(signature, answers)

    def _pair(
        self,
        domains: tuple[Domain, Domain],
        sides: tuple[Side, Side],
        definitions: Mapping[str, Disagreement],
        goals: Sequence[Formula] | None,
    ) -> Pair:
        first, second = sides
        in_first_alone = None
        if goals:
            in_first, in_second = goals
            in_first_alone = Disagreement((), conjoin([in_first, negate(in_second)]), in_first)
        return Pair(
            *domains,
            self.given,
            self.conditions,
            definitions,
            in_first_alone,
            unknown_to_real=frozenset(first.constants.keys() - second.constants.keys()),
        )


def _meaning(signature: Signature, name: str) -> Definition | None:
    """Define a derived predicate by its rules, and a basic one as itself."""
    if name not in signature.predicates:
        return signature.derived.get(name)
    parameters = signature.predicates[name]
    return Definition(parameters, Literal(Atom(name, tuple(dict(parameters)))))
