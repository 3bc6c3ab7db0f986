"""Search the safe model's states, without using the simulator, and note the undetermined calls.

A call is undetermined in a state if the steps so far leave its outcome open, so trying it there is
an experiment. The search follows only calls that are known to succeed.
"""

from collections import deque
from typing import NamedTuple

from consam.exploration.grounded_task import Bits, GroundAction, GroundedTask
from consam.exploration.knowledge import PatternKnowledge, Rows, Undetermined
from consam.reference.model import Call
from consam.system.deadline import Deadline


class Node(NamedTuple):
    """Holds a state that the search has reached, and the call that led to it."""

    task: GroundedTask
    state: Bits
    depth: int = 0
    parent: "Node | None" = None
    call: Call | None = None

    @property
    def plan(self) -> list[Call]:
        """The calls that lead from the root of the search to this state."""
        calls = []
        node = self
        while node.parent and node.call:
            calls.append(node.call)
            node = node.parent
        return calls[::-1]


class CandidateExperiment(NamedTuple):
    """Holds an undetermined call, and the nearest state in which it was met."""

    node: Node
    action: GroundAction
    status: Undetermined


class Frontier:
    """Searches breadth first, but a state that gives some atom a new value jumps the queue.

    A failure leaves a frontier valid. A success may permit more, and calls for a new one.
    """

    def __init__(self, task: GroundedTask, root: Bits) -> None:
        self.task = task
        self._root = root
        self._queue = deque([Node(task, root)])
        self._novel = deque[Node]()
        self._varied: Bits = 0
        """The atoms whose value, in some state seen so far, differs from that at the root."""
        self.seen = {root}
        self._undetermined: dict[tuple[PatternKnowledge, Rows], tuple[Node, GroundAction]] = {}
        self.visited = 0

    @property
    def exhausted(self) -> bool:
        return not (self._queue or self._novel)

    def extend(self, total: int, deadline: Deadline) -> None:
        """Search on until `total` states have been visited in all."""
        while self.visited < total and not self.exhausted and not deadline.passed:
            queue = self._novel or self._queue
            self._visit(queue.popleft())

    def _visit(self, node: Node) -> None:
        """Note the undetermined calls of a state, and queue its successors that are new."""
        permitted, undetermined = self.task.scan(node.state)
        for action, rows in undetermined:
            first, _ = self._undetermined.setdefault((action.knowledge, rows), (node, action))
            if first.depth > node.depth:
                self._undetermined[action.knowledge, rows] = node, action
        for action, after in permitted:
            if after not in self.seen:
                self.seen.add(after)
                new = (after ^ self._root) & ~self._varied
                self._varied |= new
                queue = self._novel if new else self._queue
                queue.append(Node(self.task, after, node.depth + 1, node, action.call))
        self.visited += 1

    def experiments(self) -> list[CandidateExperiment]:
        """Return the calls met so far that are still undetermined, and forget the others."""
        found = []
        for (knowledge, rows), (node, action) in list(self._undetermined.items()):
            status = knowledge.classify(rows)
            if isinstance(status, Undetermined):
                found.append(CandidateExperiment(node, action, status))
            else:
                del self._undetermined[knowledge, rows]
        return found
