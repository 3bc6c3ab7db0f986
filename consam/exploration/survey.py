"""Walk through the safe model, at no cost to the black box, and note the open calls."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from consam.exploration.board import Bits, Board, Move
from consam.exploration.doubts import Open, PatternDoubts, Rows
from consam.reference.model import Call
from consam.system.deadline import Deadline

MAX_STATES = 2_000_000


class Node(NamedTuple):
    board: Board
    state: Bits
    depth: int = 0
    parent: "Node | None" = None
    call: Call | None = None

    @property
    def plan(self) -> list[Call]:
        calls, node = [], self
        while node.parent and node.call:
            calls.append(node.call)
            node = node.parent
        return calls[::-1]


class Lead(NamedTuple):
    """An open call, and the first state in which it was met."""

    node: Node
    move: Move
    doubt: Open


class Survey:
    """Breadth first; but a state that gives some atom a new value jumps the queue.

    A failure leaves a survey valid. A success may permit more, and calls for a new one.
    """

    def __init__(self, roots: Iterable[tuple[Board, Bits]]) -> None:
        self._queue = deque(Node(board, state) for board, state in roots)
        self._novel: deque[Node] = deque()
        self._roots = {node.board: node.state for node in self._queue}
        self._varied = dict.fromkeys(self._roots, 0)
        self._seen = {board: {state} for board, state in self._roots.items()}
        self._open: dict[tuple[Board, PatternDoubts, Rows], tuple[Node, Move]] = {}
        self.visited = 0

    @property
    def exhausted(self) -> bool:
        return not (self._queue or self._novel)

    @property
    def finished(self) -> bool:
        return self.exhausted or sum(map(len, self._seen.values())) > MAX_STATES

    def extend(self, total: int, deadline: Deadline) -> None:
        """Until so many states have been visited."""
        while self.visited < total and not self.exhausted and not deadline.passed:
            self._visit((self._novel or self._queue).popleft())

    def _visit(self, node: Node) -> None:
        board, seen = node.board, self._seen[node.board]
        permitted, open_ = board.scan(node.state)
        for move, rows in open_:
            first, _ = self._open.setdefault((board, move.doubts, rows), (node, move))
            if first.depth > node.depth:
                self._open[board, move.doubts, rows] = node, move
        for move, after in permitted:
            if after not in seen:
                seen.add(after)
                new = (after ^ self._roots[board]) & ~self._varied[board]
                self._varied[board] |= new
                (self._novel if new else self._queue).append(
                    Node(board, after, node.depth + 1, node, move.call)
                )
        self.visited += 1

    def leads(self) -> list[Lead]:
        found = []
        for (board, doubts, rows), (node, move) in list(self._open.items()):
            if isinstance(verdict := doubts.judge(rows), Open):
                found.append(Lead(node, move, verdict))
            else:
                del self._open[board, doubts, rows]
        return found
