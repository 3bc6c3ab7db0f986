"""One problem, grounded so that a state is a number and a call is judged by a few look-ups."""

from random import Random

from consam.exploration.calls import CallFinder
from consam.exploration.doubts import Doubts, Open, PatternDoubts, Rows, Settled
from consam.exploration.preconditions import Conditions
from consam.learning.scopes import Scope
from consam.reference.logic import Atom, Binding
from consam.reference.model import Call, Problem, State
from consam.reference.semantics import World

Bits = int
"""The true atoms of the predicates that change, with a bit for each."""

_SAMPLES_KEPT = 10
"""Of a pattern with too many calls to list, the calls of so many samples are remembered."""


class Piece:
    """The atoms of one scope, for one call and one binding of the scope's variables."""

    __slots__ = ("always_true", "bits", "mask", "rows", "scope")

    def __init__(self, board: "Board", scope: Scope, binding: Binding) -> None:
        atoms = [atom.bind(binding) for atom in scope.atoms]
        self.scope = scope
        self.bits = [board.bit(atom) for atom in atoms]
        self.mask = sum(self.bits)
        self.always_true = bytes(atom in board.fixed for atom in atoms)
        self.rows: dict[Bits, Rows] = {}
        """By the part of a state that is under the mask."""

    def new_row(self, doubts: PatternDoubts, state: Bits) -> Rows:
        pairs = zip(self.bits, self.always_true, strict=True)
        truth = bytes([bool(state & bit) or always for bit, always in pairs])
        row = self.rows[state & self.mask] = doubts.row(self.scope, truth)
        return row


class Move:
    """A call, ready to be judged in any state."""

    __slots__ = ("call", "doubts", "pieces")

    def __init__(self, board: "Board", call: Call, doubts: PatternDoubts) -> None:
        self.call, self.doubts = call, doubts
        bindings = doubts.vocabulary.bindings(call, board.world.objects)
        self.pieces = [Piece(board, scope, binding) for scope, binding in bindings]

    def rows(self, state: Bits) -> Rows:
        rows = [p.rows.get(state & p.mask) or p.new_row(self.doubts, state) for p in self.pieces]
        return rows[0] if len(rows) == 1 else Rows().union(*rows)

    def successor(self, state: Bits) -> Bits:
        """The call is permitted here."""
        after = state
        for piece in self.pieces:
            (row,) = piece.rows[state & piece.mask]
            for place in self.doubts.changes[row]:
                after ^= piece.bits[place]
        return after


class Board:
    """It serves for as long as no further predicate is seen to change."""

    def __init__(self, start: Problem, doubts: Doubts) -> None:
        self.start, self.changing = start, doubts.changing
        self.world = World(doubts.evidence.signature, start.objects)
        self.fixed = frozenset(atom for atom in start.init if atom.predicate not in self.changing)
        self._bits: dict[Atom, Bits] = {}
        self.init = self.encode(start.init)
        self._finder = CallFinder(self.world, start.init, doubts.evidence.finder)
        self.moves: dict[PatternDoubts, list[Move]] = {
            doubts.of(pattern): [] for pattern in self._finder.patterns()
        }
        """All that the fixed atoms do not forbid; or, for a pattern in `wide`, a sample."""
        self.wide = set(self.moves)
        """The patterns whose calls are not all listed."""
        self._made: dict[Call, Move] = {}
        self._listed_with: dict[PatternDoubts, tuple[list[Conditions], int]] = {}

    def bit(self, atom: Atom) -> Bits:
        if atom.predicate not in self.changing:
            return 0
        return self._bits.setdefault(atom, 1 << len(self._bits))

    def encode(self, state: State) -> Bits:
        return sum(map(self.bit, sorted(state)))

    def decode(self, state: Bits) -> State:
        return self.fixed.union(atom for atom, bit in self._bits.items() if state & bit)

    def scan(self, state: Bits) -> tuple[list[tuple[Move, Bits]], list[tuple[Move, Rows]]]:
        """The permitted calls with their outcomes, and the open ones with their rows."""
        permitted, open_ = [], []
        for doubts, moves in self.moves.items():
            for move in moves:
                rows = move.rows(state)
                verdict = doubts.verdicts.get(rows) or doubts.judge(rows)
                if verdict is Settled.PERMITTED:
                    permitted.append((move, move.successor(state)))
                elif isinstance(verdict, Open):
                    open_.append((move, rows))
        return permitted, open_

    def list_moves(self, most_pieces: int) -> None:
        """Bring `moves` up to date with the failures that blame only what never changes."""
        for doubts in self.moves:
            unchanging = doubts.preconditions.without(self.changing)
            blames = [blame for blame in doubts.preconditions.blames if not blame & ~unchanging]
            if self._listed_with.get(doubts) == (blames, most_pieces):
                continue
            self._listed_with[doubts] = blames, most_pieces
            if doubts in self.wide:
                calls = self._finder.listed(doubts, blames, most_pieces)
                if calls is not None:
                    self.wide.remove(doubts)
                    self.moves[doubts] = [self._move(call, doubts) for call in calls]
            if blames:
                self.moves[doubts] = [m for m in self.moves[doubts] if self._escapes(m, blames)]

    def _escapes(self, move: Move, blames: list[Conditions]) -> bool:
        """Each of these failures blames something that is true of the move."""
        true = ~move.doubts.false_in(move.rows(self.init))
        return all(blame & true for blame in blames)

    def sample(self, state: State, count: int, chance: Random) -> None:
        """Give each wide pattern some calls that make many atoms of this state true."""
        for doubts in (doubts for doubts in self.moves if doubts in self.wide):
            calls = self._finder.drawn(doubts, state, count, chance)
            moves = dict.fromkeys([*(self._move(c, doubts) for c in calls), *self.moves[doubts]])
            self.moves[doubts] = list(moves)[: _SAMPLES_KEPT * count]

    def _move(self, call: Call, doubts: PatternDoubts) -> Move:
        if call not in self._made:
            self._made[call] = Move(self, call, doubts)
        return self._made[call]
