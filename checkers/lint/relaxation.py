"""Find what can be reached if nothing is ever deleted. A goal outside that has no plan."""

from consam.reference.logic import TRUE, Atom, Formula, Literal, conjoin, conjuncts, rewrite
from consam.reference.model import Domain, Problem
from consam.reference.semantics import World
from consam.simulation.grounding import Facts, Query
from consam.system.deadline import Deadline


def unreachable_goals(domain: Domain, problem: Problem, deadline: Deadline) -> list[Formula]:
    """List the conjuncts of the goal that the delete relaxation cannot reach.

    If the time runs out, none is listed.
    """
    changing = domain.changing_predicates()

    def hopeful(literal: Literal) -> Formula:
        return TRUE if not literal.positive and literal.atom.predicate in changing else literal

    rules: dict[tuple[object, ...], tuple[Query, list[Atom]]] = {}
    for action in domain.actions.values():
        for effect in (effect for effect in action.effects if effect.result.positive):
            variables = action.parameters + effect.variables
            condition = rewrite(conjoin([action.precondition, effect.antecedent]), hopeful)
            _, adds = rules.setdefault((variables, condition), (Query(variables, condition), []))
            adds.append(effect.result.atom)
    world = World(domain.signature, problem.objects)
    reached = set(problem.init)
    goals = {part: rewrite(part, hopeful) for part in conjuncts(problem.goal)}
    while True:
        facts = Facts(world, frozenset(reached))
        goals = {p: goal for p, goal in goals.items() if not world.holds(goal, facts.state, {})}
        if not goals:
            return []
        for query, adds in rules.values():
            for objects in query.over(facts):
                if deadline.passed:
                    return []
                binding = dict(zip(query.types, objects, strict=True))
                reached.update(atom.bind(binding) for atom in adds)
        if len(reached) == len(facts.state):
            return list(goals)
