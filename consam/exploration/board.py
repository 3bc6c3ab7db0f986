"""One problem, grounded so that a state is a number and a call is judged by a few look-ups."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, product
from random import Random

from consam.exploration.doubts import Doubts, Open, PatternDoubts, Rows, Settled
from consam.learning.scopes import Pattern, Scope
from consam.reference.logic import Atom, Binding, Literal, Variable, conjoin, disjoin
from consam.reference.model import Call, Problem, State
from consam.reference.semantics import World
from consam.simulation.grounding import Facts, Query

Bits = int
"""The true atoms of the predicates that change, with a bit for each."""

_MOST_JOINS = 16
"""Unchanging preconditions that are known only as alternatives are joined in up to so many ways."""


class Piece:
    """The atoms of one scope, for one call and one binding of the scope's variables."""

    __slots__ = ("bits", "fixed", "mask", "rows", "scope")

    def __init__(self, board: "Board", scope: Scope, binding: Binding) -> None:
        atoms = [atom.bind(binding) for atom in scope.atoms]
        self.scope, self.bits = scope, [board.bit(atom) for atom in atoms]
        self.fixed = bytes(
            [not bit and a in board.start.init for a, bit in zip(atoms, self.bits, strict=True)]
        )
        self.mask, self.rows = sum(self.bits), dict[Bits, Rows]()

    def row(self, doubts: PatternDoubts, state: Bits) -> Rows:
        truth = bytes(
            [bool(state & bit) or true for bit, true in zip(self.bits, self.fixed, strict=True)]
        )
        found = self.rows[state & self.mask] = doubts.row(self.scope, truth)
        return found


class Move:
    """A call, ready to be judged in any state."""

    __slots__ = ("call", "doubts", "pieces")

    def __init__(self, board: "Board", call: Call, doubts: PatternDoubts) -> None:
        self.call, self.doubts, self.pieces = call, doubts, list[Piece]()
        binding = doubts.vocabulary.binding(call)
        taken = {*call.args, *board.world.signature.constants}
        others = {name: type_ for name, type_ in board.world.objects.items() if name not in taken}
        for scope in doubts.vocabulary.scopes.values():
            for objects in scope.tuples(others):
                variables = dict(zip(dict(scope.variables), objects, strict=True))
                self.pieces.append(Piece(board, scope, binding | variables))

    def rows(self, state: Bits) -> Rows:
        rows = 0
        for piece in self.pieces:
            rows |= piece.rows.get(state & piece.mask) or piece.row(self.doubts, state)
        return rows

    def successor(self, state: Bits) -> Bits:
        """The call is permitted here."""
        after, changes = state, self.doubts.changes
        for piece in self.pieces:
            for place in changes[piece.rows[state & piece.mask]]:
                after ^= piece.bits[place]
        return after


class Board:
    """It serves for as long as no further predicate is seen to change."""

    def __init__(self, start: Problem, doubts: Doubts) -> None:
        self.start, self.doubts, self.changing = start, doubts, doubts.changing
        self.world = World(doubts.evidence.signature, start.objects)
        self._bits: dict[Atom, Bits] = {}
        self.init = self.encode(start.init)
        self._facts = Facts(self.world, start.init)
        self._made: dict[Call, Move] = {}
        self.moves: dict[PatternDoubts, list[Move]] = {doubts.of(p): [] for p in self._patterns()}
        """All but those that unchanging facts forbid; or, for a pattern in `wide`, a sample."""
        self.wide: set[PatternDoubts] = set()
        self._listed_with: dict[PatternDoubts, object] = {}

    def bit(self, atom: Atom) -> Bits:
        if atom.predicate not in self.changing:
            return 0
        return self._bits.setdefault(atom, 1 << len(self._bits))

    def encode(self, state: State) -> Bits:
        return sum(map(self.bit, sorted(state)))

    def decode(self, state: Bits) -> State:
        fixed = (atom for atom in self.start.init if atom.predicate not in self.changing)
        return frozenset([*fixed, *(atom for atom, bit in self._bits.items() if state & bit)])

    def scan(self, state: Bits) -> tuple[list[tuple[Move, Bits]], list[tuple[Move, Rows]]]:
        """The permitted calls with their outcomes, and the open ones with their rows."""
        permitted, open_, forbidden = [], [], Settled.FORBIDDEN
        for doubts, moves in self.moves.items():
            known = doubts.verdicts
            for move in moves:
                rows = move.rows(state)
                if (verdict := known.get(rows) or doubts.judge(rows)) is not forbidden:
                    if isinstance(verdict, Open):
                        open_.append((move, rows))
                    else:
                        permitted.append((move, move.successor(state)))
        return permitted, open_

    def list_moves(self, most: int) -> None:
        """Bring `moves` up to date. A pattern whose calls take over `most` pieces is wide."""
        for doubts in self.moves:
            unchanging = doubts.without(self.changing)
            blames = [blame for blame in doubts.blames if not blame & ~unchanging]
            if self._listed_with.get(doubts) == (
                key := (blames, most if doubts in self.wide else 0)
            ):
                continue
            if doubts in self.wide or doubts not in self._listed_with:
                self._list(doubts, blames, most)
            self._listed_with[doubts] = key[0], most if doubts in self.wide else 0
            if blames:
                false = (
                    (move, doubts.false_in(move.rows(self.init))) for move in self.moves[doubts]
                )
                self.moves[doubts] = [m for m, now in false if all(b & ~now for b in blames)]

    def _list(self, doubts: PatternDoubts, blames: list[int], most: int) -> None:
        vocabulary, ways, choices = doubts.vocabulary, 1, list[list[Literal]]()
        for literals in sorted(filter(None, map(doubts.literals, blames)), key=len):
            if (
                all(literal.positive for literal in literals)
                and ways * len(literals) <= _MOST_JOINS
            ):
                ways, choices = ways * len(literals), [*choices, literals]
        terms = tuple(Variable(term, vocabulary.types[term]) for term in vocabulary.positions)
        answers = Query(terms, disjoin(map(conjoin, product(*choices)))).over(self._facts)
        pieces = sum(len(scope.tuples(self.world.objects)) for scope in vocabulary.scopes.values())
        if len(found := list(islice(answers, most // pieces + 1))) * pieces > most:
            self.wide.add(doubts)
        else:
            self.wide.discard(doubts)
            bindings = (
                dict(zip(vocabulary.positions, row, strict=True)) for row in sorted(set(found))
            )
            self.moves[doubts] = list(filter(None, (self._move(doubts, b) for b in bindings)))

    def sample(self, state: State, count: int, chance: Random) -> None:
        """Give each wide pattern some calls that make many atoms of this state true."""
        true: dict[str, list[Atom]] = defaultdict(list)
        for atom in sorted(state) if self.wide else ():
            true[atom.predicate].append(atom)
        for doubts in (doubts for doubts in self.moves if doubts in self.wide):
            drawn = (self._move(doubts, self._draw(doubts, true, chance)) for _ in range(count))
            moves = dict.fromkeys([*filter(None, drawn), *self.moves[doubts]])
            self.moves[doubts] = list(moves)[: 10 * count]

    def _draw(self, doubts: PatternDoubts, true: dict[str, list[Atom]], chance: Random) -> Binding:
        vocabulary, binding = doubts.vocabulary, dict[str, str]()
        scope = vocabulary.scopes[()]
        atoms = chance.sample(scope.atoms, len(scope.atoms))
        if doubts.spaces:  # those that have always been true come first
            atoms.sort(
                key=lambda a: (a, True) not in doubts.spaces[scope].pre or chance.random() < 0.1
            )
        for atom in (atom for atom in atoms if len({*atom.args}) == len(atom.args)):
            if new := [
                i for i, t in enumerate(atom.args) if t in vocabulary.positions and t not in binding
            ]:
                bound, used = atom.bind(binding).args, set(binding.values())
                if fitting := [
                    args
                    for _, args in true[atom.predicate]
                    if all(a not in used if i in new else a == bound[i] for i, a in enumerate(args))
                ]:
                    binding |= zip(atom.args, chance.choice(fitting), strict=True)
        return {
            t: binding.get(t) or chance.choice(self.world.of_type(vocabulary.types[t]))
            for t in vocabulary.positions
        }

    def _move(self, doubts: PatternDoubts, binding: Binding) -> Move | None:
        """None if these objects make a call of another pattern, or an ill-typed one."""
        vocabulary = doubts.vocabulary
        named = {vocabulary.parameters[i].name: binding[t] for t, i in vocabulary.positions.items()}
        call = Call(
            vocabulary.pattern.action, tuple(named.get(t, t) for t in vocabulary.pattern.terms)
        )
        typed = all(map(self.world.has_type, call.args, (p.type for p in vocabulary.parameters)))
        if (
            not typed
            or self.doubts.evidence.finder.pattern_of(call, self.world.objects)
            != vocabulary.pattern
        ):
            return None
        if call not in self._made:
            self._made[call] = Move(self, call, doubts)
        return self._made[call]

    def _patterns(self) -> Iterator[Pattern]:
        """Those of all calls. Of the unused objects of one type, the first stands for the rest."""
        signature, objects = self.world.signature, self.world.objects
        for action, parameters in signature.actions.items():
            lists: list[tuple[str, ...]] = [()]
            for _, type_ in parameters:
                lists = [
                    (*args, name) for args in lists for name in _choices(self.world, type_, args)
                ]
            finder = self.doubts.evidence.finder
            yield from dict.fromkeys(
                finder.pattern_of(Call(action, args), objects) for args in lists
            )


def _choices(world: World, type_: str, used: tuple[str, ...]) -> list[str]:
    special = {*used, *world.signature.constants}
    unused = {world.objects[o]: o for o in reversed(world.of_type(type_)) if o not in special}
    return [*unused.values(), *(o for o in world.of_type(type_) if o in special)]
