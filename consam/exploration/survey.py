"""Walk through the safe model, at no cost to the black box, and note the open calls."""

from collections import deque
from typing import NamedTuple

from consam.exploration.board import Bits, Board, Move
from consam.exploration.doubts import Open, PatternDoubts, Rows
from consam.reference.model import Call
from consam.system.deadline import Deadline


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

    def __init__(self, board: Board, root: Bits) -> None:
        self.board, self._root = board, root
        self._queue, self._novel = deque([Node(board, root)]), deque[Node]()
        self._varied: Bits = 0
        self.seen = {root}
        self._open: dict[tuple[PatternDoubts, Rows], tuple[Node, Move]] = {}
        self.visited = 0

    @property
    def exhausted(self) -> bool:
        return not (self._queue or self._novel)

    def extend(self, total: int, deadline: Deadline) -> None:
        """Until so many states have been visited."""
        while self.visited < total and not self.exhausted and not deadline.passed:
            self._visit((self._novel or self._queue).popleft())

    def _visit(self, node: Node) -> None:
        permitted, open_ = self.board.scan(node.state)
        for move, rows in open_:
            first, _ = self._open.setdefault((move.doubts, rows), (node, move))
            if first.depth > node.depth:
                self._open[move.doubts, rows] = node, move
        for move, after in permitted:
            if after not in self.seen:
                self.seen.add(after)
                new = (after ^ self._root) & ~self._varied
                self._varied |= new
                queue = self._novel if new else self._queue
                queue.append(Node(self.board, after, node.depth + 1, node, move.call))
        self.visited += 1

    def leads(self) -> list[Lead]:
        found = []
        for (doubts, rows), (node, move) in list(self._open.items()):
            if isinstance(verdict := doubts.judge(rows), Open):
                found.append(Lead(node, move, verdict))
            else:
                del self._open[doubts, rows]
        return found
