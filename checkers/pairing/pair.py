"""Build the pair that a safety question is about. Every command comes through here.

Each domain means what it means alone: with its own constants, types, parameters and derived
predicates. A renaming only translates the model's words into the other's. Whatever else a proof
assumes is one of the pair's conditions.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from consam.checkers.pairing.alike import MismatchError, require_alike, require_functions
from consam.checkers.pairing.conditions import Condition, Party, conditions, one_type
from consam.checkers.pairing.goals import applied, goal_in
from consam.checkers.pairing.parameters import counterpart, in_order_of, named_as
from consam.checkers.pairing.renaming import Renaming, by_name, reordered
from consam.checkers.pairing.sides import two_sides
from consam.checkers.smt.encoding import Encoder
from consam.extensions.numbers import NumericSignature, as_text
from consam.formats.pddl_reader import ProblemReading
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
    literals_in,
    negate,
)
from consam.reference.model import Action, Definition, Domain, Parameters, Signature

DERIVED = "derived:"
"""Starts the name of an action that stands for a derived predicate. No PDDL name has a colon."""

GOAL = ":goal"
"""The name under which a problem's goal counts as a derived predicate."""


@dataclass(frozen=True)
class Pair:
    """Two domains over one signature, whose actions take the same calls."""

    learned: Domain
    real: Domain
    given: tuple[Formula, ...] = ()
    """Only the states that meet these count, and the learned domain must keep them true."""
    conditions: tuple[Condition, ...] = ()
    tolerance: Fraction = Fraction()
    """How far apart the two next values of a fluent may be."""
    unknown_to_real: frozenset[str] = frozenset()
    """The constants that are no objects of the second domain."""

    @property
    def signature(self) -> Signature:
        return self.real.signature

    @property
    def facts(self) -> list[Formula]:
        """What the conditions say of the objects."""
        return [c.formula for c in self.conditions if c.met and c.formula != TRUE]

    @cached_property
    def encoder(self) -> Encoder:
        return Encoder(
            self.signature, [*self.learned.actions.values(), *self.real.actions.values()]
        )

    def given_only(self, given: Sequence[Formula]) -> "Pair":
        other = replace(self, given=tuple(given))
        vars(other)["encoder"] = self.encoder  # it costs as much as both domains to make
        return other

    @staticmethod
    def of(learned: Domain, real: Domain, given: Sequence[Formula] = ()) -> "Pair":
        return Pairing.as_named(learned, real, given).forward


class Pairing:
    """`given` and `problem` are in the other's words. With a problem, each side has the problem's
    objects and its own constants. Without one, each has the other's constants too, on a condition.
    `waived` names the conditions to do without.
    """

    def __init__(
        self,
        model: Domain,
        other: Domain,
        renaming: Renaming,
        given: Sequence[Formula] = (),
        problem: ProblemReading | None = None,
        other_name: str = "other",
        waived: frozenset[str] = frozenset(),
        tolerance: Fraction = Fraction(),
    ) -> None:
        self.renaming, self.problem, self.waived = renaming, problem, waived
        self.tolerance = tolerance
        if problem:
            require_functions(model, other)
        self.words = renaming.total(model.signature, other.signature, "-of-model")
        """From all of the model's words to the common ones."""
        stated = problem.own_objects if problem else None
        self.ours, self.theirs = two_sides(
            model.signature, other.signature, self.words, stated, waived
        )
        self.signature = replace(
            self.ours.common, predicates=self._predicates(), functions=self._functions()
        )
        self.given_as_stated, self.given = given, tuple(map(self.theirs.formula, given))
        self._parties = Party("model", model, self.ours), Party(other_name, other, self.theirs)
        found = conditions(*self._parties) if stated is None else one_type(self.ours, stated)
        self.conditions = tuple(c for c in found if c.waiver not in waived)
        if tolerance:
            self.conditions += (Condition(within(tolerance)),)
        self._unreadable: InputError | None = None
        self._definitions = [*self._shared_definitions(), *self._goals()]
        self.model_actions: dict[str, Action] = {}
        self.other_actions = {name: self.theirs.action(a) for name, a in other.actions.items()}
        for name, action in model.actions.items():
            self._add_action(
                replace(self.ours.action(action), name=self.words.actions[name].name), name
            )

    @staticmethod
    def as_named(
        learned: Domain,
        real: Domain,
        given: Sequence[Formula] = (),
        problem: ProblemReading | None = None,
        tolerance: Fraction = Fraction(),
    ) -> "Pairing":
        """With no renaming, and so only for domains that declare alike what they use."""
        require_alike(learned, real)
        same = by_name(learned.signature, real.signature)
        return Pairing(learned, real, same, given, problem, "real domain", tolerance=tolerance)

    def waiving(self, condition: Condition) -> "Pairing":
        model, other = self._parties
        return Pairing(
            model.domain,
            other.domain,
            self.renaming,
            self.given_as_stated,
            self.problem,
            other.name,
            self.waived | {condition.waiver},
            self.tolerance,
        )

    @cached_property
    def forward(self) -> Pair:
        """Is the model safe for the other?"""
        return self._pair(self.model_actions, self.other_actions, 0)

    @cached_property
    def backward(self) -> Pair:
        """Is the other safe for the model?"""
        return self._pair(self.other_actions, self.model_actions, 1)

    @cached_property
    def for_files(self) -> Signature:
        """A problem written for this signature gives each side the objects that it has here."""
        model, other = (party.constants for party in self._parties)
        declared = (self.ours.constants.keys() & self.theirs.constants.keys()) - (model & other)
        constants = {c: t for c, t in self.signature.constants.items() if c not in declared}
        return replace(self.signature, constants=constants)

    def require_readable(self) -> None:
        """Nothing good may be said of a model on a problem that it cannot read."""
        if self._unreadable:
            raise self._unreadable

    def _add_action(self, action: Action, own_name: str) -> None:
        if own_name in self.renaming.actions and (other := self.other_actions.get(action.name)):
            other = named_as(other, action, self.renaming.actions[own_name].order)
            self.other_actions[action.name], action = other, in_order_of(action, other)
        self.model_actions[action.name] = action

    def _predicates(self) -> dict[str, tuple[Variable, ...]]:
        """A place takes what either side lets it take."""
        found = {p: self.theirs.variables(ps)[0] for p, ps in self.theirs.own.predicates.items()}
        for name, places in self.ours.own.predicates.items():
            partner = self.words.predicates[name]
            moved = reordered(self.ours.variables(places)[0], partner)
            found[partner.name] = tuple(
                Variable(a.name, self.ours.common.union([a.type, b.type]))
                for a, b in zip(found.get(partner.name, moved), moved, strict=True)
            )
        return found

    def _functions(self) -> Mapping[str, Parameters]:
        """Functions are never renamed. Those of one name must take the same arguments."""
        if not isinstance(self.theirs.own, NumericSignature):
            return self.theirs.own.functions
        found: dict[str, Parameters] = {}
        for side in (self.theirs, self.ours):
            for name, own in side.own.functions.items():
                places = side.variables(own)[0]
                if [p.type for p in found.setdefault(name, places)] != [p.type for p in places]:
                    raise MismatchError(
                        f"function '{name}' takes different arguments in the two domains"
                    )
        return found

    def _shared_definitions(self) -> Iterator[tuple[str, Definition, Definition]]:
        """What each side makes of a word that a goal may use, where the two word it differently."""
        ours, theirs = self.ours.own, self.theirs.own
        for name in sorted({*ours.derived, *theirs.derived}):
            one, two = (_meaning(own, name) for own in (ours, theirs))
            if one and two:
                if len(one.parameters) != len(two.parameters):
                    raise MismatchError(
                        f"predicate '{name}' takes different arguments in the two domains"
                    )
                if (one := self.ours.definition(one)) != (two := self.theirs.definition(two)):
                    yield name, one, two

    def _goals(self) -> Iterator[tuple[str, Definition, Definition]]:
        """The problem's goal as each side reads it, unless the two are the same formula."""
        if not self.problem:
            return
        try:
            ours = self.ours.formula(goal_in(self.ours.own, self.words, self.problem))
        except InputError as error:
            self._unreadable = error
            return
        if ours != (theirs := self.theirs.formula(self.problem.problem.goal)):
            # The prover knows an object by name only if it is a constant.
            terms = {t for goal in (ours, theirs) for p in literals_in(goal) for t in p.atom.args}
            named = {o: type_ for o, type_ in self.problem.own_objects.items() if o in terms}
            self.signature = replace(
                self.signature, constants=named | dict(self.signature.constants)
            )
            yield GOAL, Definition((), ours), Definition((), theirs)

    def _pair(self, ours: dict[str, Action], theirs: dict[str, Action], direction: int) -> Pair:
        """An action that the second side lacks is never permitted there.

        Each shared definition becomes an action that the first side permits just where the two
        differ, and the second nowhere. Every checker then covers it with no more said. A goal
        cannot stand under a `not`, so it counts only where it holds for the first side alone.
        """
        learned, real, derived = dict(ours), dict(theirs), {}
        for name, action in ours.items():
            real[name] = counterpart(action, theirs.get(name) or Action(name, (), FALSE))
        for name, *meanings in self._definitions:
            derived[name] = meanings[direction]
            places = tuple(Variable(f"?{i}") for i in range(len(meanings[0].parameters)))
            on_both = (side.variables(places)[1] for side in (self.ours, self.theirs))
            own, other = (
                applied(meanings[i], tuple(dict(places))) for i in (direction, 1 - direction)
            )
            differ = conjoin([own, negate(other)]) if name == GOAL else negate(iff(own, other))
            learned[DERIVED + name] = Action(DERIVED + name, places, conjoin([*on_both, differ]))
            real[DERIVED + name] = Action(DERIVED + name, places, FALSE)
        actions = {n: a.parameters for n, a in real.items() if not n.startswith(DERIVED)}
        signature = replace(self.signature, actions=actions)
        first = Domain(replace(signature, derived=derived), learned)
        own_side, other_side = (self.theirs, self.ours) if direction else (self.ours, self.theirs)
        unknown = frozenset(own_side.constants.keys() - other_side.constants.keys())
        second = Domain(signature, real)
        return Pair(first, second, self.given, self.conditions, self.tolerance, unknown)


def _meaning(signature: Signature, name: str) -> Definition | None:
    """A basic predicate means itself."""
    if (places := signature.predicates.get(name)) is not None:
        return Definition(places, Literal(Atom(name, tuple(dict(places)))))
    return signature.derived.get(name)


def within(tolerance: Fraction) -> str:
    return (
        f"in each step, the real comparisons and next values may be off by {as_text(tolerance)}; "
        "such errors can add up over a plan"
    )
