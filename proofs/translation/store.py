"""Keep the state of a symbolic run: its dictionaries, the conditions it is under, and its errors.

A loop's body is run once, for any one member. That stands for the whole loop only if the rounds
cannot affect each other. So each round must keep to its own entries of whatever the loop changes.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import z3

from consam.proofs.translation.terms import NO, YES, Term, for_some
from consam.proofs.translation.values import (
    Action,
    Bag,
    Items,
    Relation,
    Set,
    Table,
    UnknownCodeError,
    require,
)

Key = tuple[Term, ...]


class _Access(NamedTuple):
    """Notes one read or write of a dictionary, to show that a loop's rounds are independent."""

    table: Table
    entry: Key
    """A key, and then the member if only that one is touched. Empty for the whole table."""
    writes: bool


class Store:
    """Carries out each read and write of a symbolic run, under the enclosing conditions."""

    def __init__(self) -> None:
        self.errors: list[Term] = []
        """The conditions under which the code raises an exception."""
        self.appends = 0
        self._frames: list[Items] = []
        """The loops and branches that are running, from the outermost."""
        self._accesses: list[_Access] = []

    @property
    def loops(self) -> int:
        return sum(bool(frame.variables) for frame in self._frames)

    @property
    def is_nested(self) -> bool:
        return bool(self._frames)

    @property
    def condition(self) -> Term:
        return z3.And([YES, *(frame.condition for frame in self._frames)])

    def _variables(self, from_loop: int = 0) -> tuple[Term, ...]:
        loops = [frame.variables for frame in self._frames if frame.variables]
        return tuple(variable for variables in loops[from_loop:] for variable in variables)

    @contextmanager
    def under(self, condition: Term, variables: Key = ()) -> Iterator[None]:
        """Run a branch under a condition, or a loop's body for the variables that meet it."""
        self._frames.append(Items(variables, condition, None))
        yield
        self._frames.pop()

    def fail_if(self, condition: Term) -> None:
        """Note that the code raises an exception here, where this condition holds."""
        self.errors.append(for_some(self._variables(), z3.And(self.condition, condition)))

    @contextmanager
    def watching(self) -> Iterator[list[_Access]]:
        """Give a list, which afterwards holds the accesses that were made meanwhile."""
        first = len(self._accesses)
        made: list[_Access] = []
        yield made
        made += self._accesses[first:]

    def join_rounds(self, variable: Term, accesses: list[_Access]) -> None:
        """Turn the changes of one round into those of all rounds."""
        for table in dict.fromkeys(access.table for access in accesses if access.writes):
            owned = [
                {i for i, term in enumerate(access.entry) if z3.eq(term, variable)}
                for access in accesses
                if access.table is table
            ]
            positions = set.intersection(*owned)
            require(positions, "a loop whose rounds may affect each other")
            position = min(positions)
            for name, (args, formula) in table.relations.items():
                if position < len(args):
                    joined = z3.substitute(formula, (variable, args[position]))
                    table.relations[name] = Relation(args, joined)

    def look_at(self, table: Table) -> None:
        """Note a read of a whole dictionary."""
        self._accesses.append(_Access(table, (), writes=False))

    def entry(self, table: Table, key: Key) -> Set:
        """Return `table[key]`. As in Python, it is the set itself, and follows later changes."""
        self._require_key(table, key)
        self._accesses.append(_Access(table, key, writes=False))

        def has(member: Term) -> Term:
            self._accesses.append(_Access(table, key, writes=False))
            return table.relations["members"](*key, member)

        return Set(table.relations["members"].parameters[-1].sort(), has, shared=True)

    def put(self, table: Table, key: Key, value: Any) -> None:
        """Carry out `table[key] = value`."""
        if isinstance(value, Action):
            require(len(key) == 1 and z3.eq(key[0], value.name), "an action under another's name")
            relations = {"permits": Relation((), value.permits), "fires": value.fires}
        elif isinstance(value, Set) and not value.shared:
            relations = {"members": Relation.over([value.sort], value.has)}
        else:
            raise UnknownCodeError("storing a value that is no action and no new set")
        require(not self._is_held(table), "replacing an entry that may be in use")
        self._accesses.append(_Access(table, key, writes=True))
        for name, relation in {"keys": Relation((), YES), **relations}.items():
            table.store(name, key, relation, self.condition)

    def update(self, table: Table, key: Key, new: Set, only: Term | None) -> None:
        """Change the set `table[key]` in place. `only` is the one member that may differ."""
        self._accesses.append(_Access(table, key if only is None else (*key, only), writes=True))
        table.store("members", key, Relation.over([new.sort], new.has), self.condition)

    def members(self, table: Table, key: Key) -> Set:
        """Return `table[key]` for an update, which notes the access itself."""
        self._require_key(table, key)
        relation = table.relations["members"]
        return Set.of(relation.parameters[-1].sort(), lambda member: relation(*key, member))

    def append(self, bag: Any, item: Any) -> None:
        require(isinstance(bag, Bag) and bag.is_list, "appending to what is no list")
        self.appends += 1
        bag.groups.append(Items(self._variables(bag.loops), self.condition, item))

    def _require_key(self, table: Table, key: Key) -> None:
        require("members" in table.relations, "reading such a dictionary")
        keys = table.relations["keys"]
        require([t.sort() for t in key] == [t.sort() for t in keys.parameters], "such a key")
        self.fail_if(z3.Not(keys(*key)))

    def _is_held(self, table: Table) -> bool:
        """Tell whether the code has read this dictionary, and so may hold one of its sets."""
        return any(a.table is table and not a.writes for a in self._accesses)

    @property
    def raises(self) -> Term:
        return z3.Or([NO, *self.errors])
