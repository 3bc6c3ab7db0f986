"""Encode formulas for a fixed number of objects, with each quantifier written out.

Such a query can only propose a state, which the simulator then confirms. No proof uses one.
"""

from collections.abc import Iterable
from itertools import product

from consam.checkers.smt.arithmetic import Symbols
from consam.checkers.smt.encoding import Encoder
from consam.checkers.smt.solver import all_of, any_of
from consam.reference.logic import Exists, Forall


class FiniteEncoder(Encoder):
    """Encodes as another encoder does, for just `size` objects besides the constants."""

    def __init__(self, any_size: Encoder, size: int) -> None:
        # This is a shallow copy, so that the two encoders use the same symbols.
        vars(self).update(vars(any_size))
        self.extras = [f"o{i}" for i in range(size)]

    def pool(self, types: frozenset[str]) -> list[str]:
        """List the objects that may be declared at one of these types."""
        declared = self.signature.constants
        constants = [symbol for name, symbol in self.constants.items() if declared[name] in types]
        return constants + self.extras

    def declare_objects(self, names: Iterable[str]) -> str:
        """Declare symbols, each of which stands for one of the objects or for no object."""
        objects = [*self.constants.values(), *self.extras]
        commands = []
        for name in names:
            is_object = any_of(f"(= {name} {symbol})" for symbol in objects)
            commands.append(super().declare_objects([name]))
            commands.append(f"(assert (= {is_object} {self.has_type(name, 'object')}))")
        return "".join(commands)

    def _quantified(
        self, formula: Forall | Exists, symbols: Symbols, state: str, depth: int
    ) -> str:
        pools = [self.pool(self.signature.below(variable.type)) for variable in formula.variables]
        instances = [
            self._instance(formula, terms, symbols, state, depth) for terms in product(*pools)
        ]
        return all_of(instances) if isinstance(formula, Forall) else any_of(instances)
