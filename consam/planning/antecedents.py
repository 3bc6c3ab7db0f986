"""Drop the antecedent literals that the precondition makes redundant.

A learned antecedent is the conjunction of every candidate, and the guard says that they agree.
One of them would do, and each literal less is less for the planner to ground.
"""

from dataclasses import replace

from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.solver import Solver
from consam.reference.logic import Formula, Literal, conjoin, conjuncts
from consam.reference.model import Action, Domain
from consam.system.deadline import Deadline


def shorten_antecedents(domain: Domain, deadline: Deadline) -> Domain:
    """A domain with the same next state wherever the action is permitted."""
    encoder = Encoder(domain.signature, domain.actions.values())
    actions = {name: _shorten(encoder, a, deadline) for name, a in domain.actions.items()}
    return replace(domain, actions=actions)


def _shorten(encoder: Encoder, action: Action, deadline: Deadline) -> Action:
    if not any(len(conjuncts(effect.antecedent)) > 1 for effect in action.effects):
        return action
    symbols, effects = by_position(action.parameters), list(action.effects)
    witness = [f"w{i}" for i in range(max(map(len, encoder.places.values())))]
    solver = Solver(encoder.declarations() + encoder.declare_objects([*symbols.values(), *witness]))
    solver.add(encoder.permits(action, symbols))

    def after(predicate: str) -> str:
        args = witness[: len(encoder.places[predicate])]
        return encoder.after(predicate, args, effects, symbols)

    for i, effect in enumerate(action.effects):
        original = after(predicate := effect.result.atom.predicate)
        for part in sorted(conjuncts(effect.antecedent), key=_usefulness):
            longer = effects[i]
            rest = (other for other in conjuncts(longer.antecedent) if other != part)
            effects[i] = replace(longer, antecedent=conjoin(rest))
            differs = f"(xor {original} {after(predicate)})"
            if solver.satisfiable(deadline.share(0.5), differs) is not False:
                effects[i] = longer
    return replace(action, effects=tuple(effects))


def _usefulness(part: Formula) -> tuple[bool, int]:
    """A planner grounds by positive atoms, and the more arguments they join the better."""
    return (part.positive, len(part.atom.args)) if isinstance(part, Literal) else (False, 0)
