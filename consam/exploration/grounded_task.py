"""Ground one problem, so that a state is a number and a call is classified by a few look-ups.

A call is a ground action, and its pattern says which of its arguments are equal or constant. A
scope is a set of quantified variables, with the lifted atoms over them and the arguments. A row is
the truth of those atoms for one binding. An atom is fixed if no step has changed its predicate.
"""

from random import Random

from consam.exploration.calls import CallFinder
from consam.exploration.knowledge import (
    ActionKnowledge,
    Determined,
    PatternKnowledge,
    Rows,
    Undetermined,
)
from consam.exploration.preconditions import Conditions
from consam.learning.scopes import Scope
from consam.reference.logic import Atom, Binding
from consam.reference.model import Call, Problem, State
from consam.reference.semantics import World

Bits = int
"""The true atoms of the predicates that change, with a bit for each."""

_SAMPLES_KEPT = 10
"""A pattern with too many calls to list keeps the calls of so many samples."""


class GroundScope:
    """Holds the atoms of one scope, for one call and one binding of the scope's variables."""

    __slots__ = ("always_true", "bits", "mask", "rows", "scope")

    def __init__(self, task: "GroundedTask", scope: Scope, binding: Binding) -> None:
        atoms = [atom.bind(binding) for atom in scope.atoms]
        self.scope = scope
        self.bits = [task.bit(atom) for atom in atoms]
        self.mask = sum(self.bits)
        self.always_true = bytes(atom in task.fixed for atom in atoms)
        self.rows: dict[Bits, Rows] = {}
        """The row for each part of a state that is under the mask."""

    def new_row(self, knowledge: PatternKnowledge, state: Bits) -> Rows:
        """Work out this scope's row in a state, and remember it."""
        pairs = zip(self.bits, self.always_true, strict=True)
        truth = bytes([bool(state & bit) or always for bit, always in pairs])
        row = knowledge.row(self.scope, truth)
        self.rows[state & self.mask] = row
        return row


class GroundAction:
    """Holds a call, ready to be classified in any state."""

    __slots__ = ("call", "knowledge", "scopes")

    def __init__(self, task: "GroundedTask", call: Call, knowledge: PatternKnowledge) -> None:
        self.call = call
        self.knowledge = knowledge
        bindings = knowledge.vocabulary.bindings(call, task.world.objects)
        self.scopes = [GroundScope(task, scope, binding) for scope, binding in bindings]

    def rows(self, state: Bits) -> Rows:
        """Return the rows of all the call's scopes in a state."""
        rows = [
            scope.rows.get(state & scope.mask) or scope.new_row(self.knowledge, state)
            for scope in self.scopes
        ]
        return rows[0] if len(rows) == 1 else Rows().union(*rows)

    def successor(self, state: Bits) -> Bits:
        """Return the next state. The call must have been classified as permitted in this one."""
        after = state
        for ground in self.scopes:
            (row,) = ground.rows[state & ground.mask]
            for index in self.knowledge.changes[row]:
                after ^= ground.bits[index]
        return after


class GroundedTask:
    """Holds the ground actions of a problem. It is valid until a further predicate changes."""

    def __init__(self, start: Problem, knowledge: ActionKnowledge) -> None:
        self.start = start
        self.changing = knowledge.changing
        self.world = World(knowledge.observations.signature, start.objects)
        self.fixed = frozenset(atom for atom in start.init if atom.predicate not in self.changing)
        self._bits: dict[Atom, Bits] = {}
        self.init = self.encode(start.init)
        self._finder = CallFinder(self.world, start.init, knowledge.observations.finder)
        self.actions: dict[PatternKnowledge, list[GroundAction]] = {
            knowledge.of(pattern): [] for pattern in self._finder.patterns()
        }
        """The calls of each pattern that the fixed atoms do not forbid, or a sample if `wide`."""
        self.wide = set(self.actions)
        """The patterns whose calls are not all listed."""
        self._made: dict[Call, GroundAction] = {}
        self._listed_with: dict[PatternKnowledge, tuple[list[Conditions], int]] = {}

    def bit(self, atom: Atom) -> Bits:
        """Return the bit of an atom, which is allotted on first use, or 0 if the atom is fixed."""
        if atom.predicate not in self.changing:
            return 0
        return self._bits.setdefault(atom, 1 << len(self._bits))

    def encode(self, state: State) -> Bits:
        return sum(map(self.bit, sorted(state)))

    def decode(self, state: Bits) -> State:
        return self.fixed.union(atom for atom, bit in self._bits.items() if state & bit)

    def scan(
        self, state: Bits
    ) -> tuple[list[tuple[GroundAction, Bits]], list[tuple[GroundAction, Rows]]]:
        """Return the permitted calls with their outcomes, and the undetermined with their rows."""
        permitted = []
        undetermined = []
        for knowledge, actions in self.actions.items():
            for action in actions:
                rows = action.rows(state)
                status = knowledge.statuses.get(rows) or knowledge.classify(rows)
                if status is Determined.PERMITTED:
                    permitted.append((action, action.successor(state)))
                elif isinstance(status, Undetermined):
                    undetermined.append((action, rows))
        return permitted, undetermined

    def list_actions(self, most_scopes: int) -> None:
        """Bring `actions` up to date with the failure clauses that have only fixed atoms."""
        for knowledge in self.actions:
            unchanging = knowledge.preconditions.without(self.changing)
            failure_clauses = [
                clause
                for clause in knowledge.preconditions.failure_clauses
                if not clause & ~unchanging
            ]
            if self._listed_with.get(knowledge) == (failure_clauses, most_scopes):
                continue
            self._listed_with[knowledge] = failure_clauses, most_scopes
            if knowledge in self.wide:
                calls = self._finder.listed(knowledge, failure_clauses, most_scopes)
                if calls is not None:
                    self.wide.remove(knowledge)
                    self.actions[knowledge] = [self._ground(call, knowledge) for call in calls]
            if failure_clauses:
                self.actions[knowledge] = [
                    one for one in self.actions[knowledge] if self._meets(one, failure_clauses)
                ]

    def _meets(self, action: GroundAction, failure_clauses: list[Conditions]) -> bool:
        """Tell whether the action meets each of these failure clauses."""
        true = ~action.knowledge.false_in(action.rows(self.init))
        return all(clause & true for clause in failure_clauses)

    def sample(self, state: State, count: int, rng: Random) -> None:
        """Give each wide pattern some calls that make many atoms of this state true."""
        for knowledge, earlier in self.actions.items():
            if knowledge not in self.wide:
                continue
            calls = self._finder.drawn(knowledge, state, count, rng)
            drawn = [self._ground(call, knowledge) for call in calls]
            newest_first = list(dict.fromkeys([*drawn, *earlier]))
            self.actions[knowledge] = newest_first[: _SAMPLES_KEPT * count]

    def _ground(self, call: Call, knowledge: PatternKnowledge) -> GroundAction:
        if call not in self._made:
            self._made[call] = GroundAction(self, call, knowledge)
        return self._made[call]
