"""Evaluate formulas in partial states."""

from collections.abc import Iterator

from consam.reference.arithmetic import evaluate
from consam.reference.logic import (
    And,
    Binding,
    Comparison,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    conjoin,
    conjuncts,
    disjuncts,
    negate,
    tested_type,
)
from consam.reference.model import Parameters, values_in
from consam.reference.semantics import World
from consam.reference.trajectories import PartialState
from consam.simulation.grounding import Facts, Query, Row


def known_to_hold(world: World, formula: Formula, state: PartialState, binding: Binding) -> bool:
    """Tell whether the known literals alone make the formula true.

    If they do, it holds whatever the unknown atoms are. The converse is false: `(or p (not p))`
    is not known to hold while `p` is unknown.
    """
    match formula:
        case Literal(atom) if atom.predicate == "=":
            return world.holds(formula, state.true, binding)
        case Literal():
            return state.knows(formula.bind(binding))
        case Comparison(_, left, right):
            values = values_in(state.true)
            is_known = all(evaluate(side, values, binding) is not None for side in (left, right))
            return is_known and world.holds(formula, state.true, binding)
        case And(parts):
            return all(known_to_hold(world, part, state, binding) for part in parts)
        case Or(parts):
            return any(known_to_hold(world, part, state, binding) for part in parts)
        case _ if tested_type(formula):
            return world.holds(formula, state.true, binding)
        case Forall(variables, body):
            bindings = world.bindings(variables, binding)
            return all(known_to_hold(world, body, state, inner) for inner in bindings)
        case Exists(variables, body):
            bindings = world.bindings(variables, binding)
            return any(known_to_hold(world, body, state, inner) for inner in bindings)


def truth_in(world: World, formula: Formula, state: PartialState, binding: Binding) -> bool | None:
    """Return the formula's truth value, or None if the known literals leave it open."""
    if known_to_hold(world, formula, state, binding):
        return True
    if known_to_hold(world, negate(formula), state, binding):
        return False
    return None


class PartialFacts(Facts):
    """Indexes the true atoms of a partial state, and keeps an index of the false ones beside it."""

    def __init__(self, world: World, known: PartialState) -> None:
        super().__init__(world, known.true)
        self.known = known
        self.false = Facts(world, known.false)


class PartialQuery:
    """Finds the bindings under which a formula is known to hold in a partial state."""

    def __init__(self, variables: Parameters, formula: Formula) -> None:
        self._names = [variable.name for variable in variables]
        self._branches = [
            (Query(variables, _positive_conjuncts(branch)), branch) for branch in disjuncts(formula)
        ]

    def over(self, facts: PartialFacts) -> Iterator[Row]:
        """Yield each satisfying tuple of objects. One may come more than once."""
        for candidates, branch in self._branches:
            for objects in candidates.over(facts):
                binding = dict(zip(self._names, objects, strict=True))
                if known_to_hold(facts.world, branch, facts.known, binding):
                    yield objects


def _positive_conjuncts(formula: Formula) -> Formula:
    """Return the part of a formula that the true atoms of a partial state decide alone."""
    literals = (part for part in conjuncts(formula) if isinstance(part, Literal))
    return conjoin(literal for literal in literals if literal.positive)
