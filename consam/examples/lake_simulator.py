"""Gymnasium's FrozenLake as a simulator for `consam.explore`, with the declarations of lake.pddl.

The environment has four actions and one number for a state. All the rest is this glue's work.
"""

from typing import Any

import gymnasium

SIDE = 4
CELLS = range(SIDE * SIDE)
DIRECTIONS = {-1: 0, SIDE: 1, 1: 2, -SIDE: 3}
"""Gymnasium's action for each change in the number of the cell."""


def are_adjacent(one: int, two: int) -> bool:
    return abs(one // SIDE - two // SIDE) + abs(one % SIDE - two % SIDE) == 1


class Lake:
    """Lets consam explore gymnasium's FrozenLake."""

    def __init__(self, slippery: bool = False) -> None:
        # Unwrapped, it has no limit on the number of steps, which would be hidden state.
        self.env: Any = gymnasium.make("FrozenLake-v1", is_slippery=slippery).unwrapped
        self.env.reset(seed=0)

    def reset(self, problem: str) -> list[str]:
        self.cell, _ = self.env.reset()
        return self.state()

    def step(self, call: str) -> list[str]:
        """The glue checks the arguments, since the environment takes none. A step that makes no
        sense changes nothing, so explore with `silent_failures`.
        """
        origin, target = (int(name.removeprefix("c")) for name in call[1:-1].split()[1:])
        if origin == self.cell and are_adjacent(origin, target):
            self.cell, *_ = self.env.step(DIRECTIONS[target - origin])
        return self.state()

    def state(self) -> list[str]:
        """List every fact that a move depends on, the static ones too."""
        adjacent = [f"(next c{a} c{b})" for a in CELLS for b in CELLS if are_adjacent(a, b)]
        ends = [f"(final c{cell})" for cell in CELLS if self.env.desc.flat[cell] in b"HG"]
        return [f"(at c{self.cell})", *adjacent, *ends]
