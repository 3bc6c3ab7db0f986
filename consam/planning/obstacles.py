"""Say which conditions of a learned model stand in the way of a problem that has no plan.

Conditions are left out until there is a plan. Then each one that this plan breaks is put back, for
as long as some plan remains. Those that cannot be put back are the obstacles. The plan may count on
an ambiguous effect, which the model has only where all of its possible antecedents hold.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from consam.planning.anchors import anchor_guards
from consam.planning.fast_downward import COMPLETE
from consam.planning.guards import Guard, false_among, guards_of, keep_only, with_guards
from consam.planning.planners import Attempt, Planner
from consam.reference.logic import Forall, Literal, conjoin, conjuncts, disjoin, predicates_in
from consam.reference.model import Action, Call, Domain, Problem
from consam.reference.semantics import World
from consam.reference.trajectories import Step
from consam.simulation.explain import why_forbidden
from consam.system.deadline import Deadline

_SHOWN = 12


class Obstacles:
    def __init__(
        self, domain: Domain, problem: Problem, planner: Planner, deadline: Deadline
    ) -> None:
        self.domain, self.problem, self.planner, self.deadline = domain, problem, planner, deadline
        hopeful = replace(domain, actions={n: _hopeful(a) for n, a in domain.actions.items()})
        self._variants = [domain] if hopeful == domain else [domain, hopeful]
        self.world = World(domain.signature, problem.objects)
        self.conditions = {n: guards_of(a, literals=True) for n, a in domain.actions.items()}

    def sentences(self) -> Iterator[list[str]]:
        """Yield ever fewer obstacles, so that a caller who is out of time keeps the last."""
        every = [c for conditions in self.conditions.values() for c in conditions]
        literals = {c for c in every if isinstance(c.formula, Literal) and not c.variables}
        positive = {c for c in literals if isinstance(c.formula, Literal) and c.formula.positive}
        for kept, domain in product((literals, positive, set[Guard]()), self._variants):
            self.domain = domain
            attempt = self._solve(kept)
            is_plain = domain is self._variants[0]
            if attempt.status == "solved" and (is_plain or self._broken(kept, attempt.plan)):
                yield from self._narrowing(kept, attempt.plan)
                return
            if attempt.status not in ("solved", "unsolvable"):
                return
        yield self._goals_out_of_reach()

    def _solve(self, kept: set[Guard]) -> Attempt:
        relaxed = anchor_guards(with_guards(self.domain, kept, literals=True))
        return self.planner.solve(relaxed, self.problem, self.deadline, COMPLETE)

    def _narrowing(self, kept: set[Guard], plan: Sequence[Call]) -> Iterator[list[str]]:
        needed: set[Guard] = set()
        while True:
            broken = self._broken(kept, plan)
            yield [self._sentence(c, *where) for c, where in broken.items()][:_SHOWN] or [
                f"The plan {' '.join(map(str, plan))} would do, if the model had seen its steps "
                "with such arguments; record them, or give --uniform."
            ]
            if not (condition := next((c for c in broken if c not in needed), None)):
                return
            attempt = self._solve(kept | {condition})
            if attempt.status == "solved" and self._broken(kept | {condition}, attempt.plan):
                kept, plan = kept | {condition}, attempt.plan
            elif attempt.status in ("solved", "unsolvable"):
                needed.add(condition)
            else:
                return

    def _broken(self, kept: set[Guard], plan: Sequence[Call]) -> dict[Guard, tuple[int, Step]]:
        """Find each condition that the plan breaks, with the first step at which it does."""
        relaxed, found = with_guards(self.domain, kept, literals=True), {}
        for number, step in enumerate(self.world.run(relaxed, plan, self.problem.init), 1):
            action = self.domain.actions[step.call.action]
            left_out = [c for c in self.conditions[action.name] if c not in kept and c not in found]
            for condition in false_among(left_out, action, self.world, step, literals=True):
                found[condition] = number, step
        return found

    def _sentence(self, condition: Guard, number: int, step: Step) -> str:
        name, formula = condition.action, condition.formula
        alone = keep_only(self.domain.actions[name], {condition}, literals=True)
        facts = why_forbidden(self.world, alone, step.call.args, step.before)
        where = f"Step {number} of the nearest plan, {step.call},"
        if isinstance(formula, Forall) and not predicates_in(formula):
            types = " or ".join(variable.type for variable in formula.variables)
            return (
                f"{where} is forbidden since {name} was never seen beside a further object of type "
                f"{types}. Record such a step, or learn with --uniform or -k 0 if that is true."
            )
        each = "".join(f", for every {v.type} {v.name}" for v in condition.variables)
        if condition.variables:
            types = ",".join(sorted({variable.type for variable in condition.variables}))
            promise = (
                f"; or, if it quantifies over no {types}, learn with -k 0, or with "
                f"--universal {name}= and just the types that it does"
            )
        elif not isinstance(formula, Literal):
            promise = f"; or narrow its conditional effects with -n or --antecedents {name}=..."
        else:
            promise = ", unless the real action needs this too"
        return (
            f"{where} breaks the learned condition {formula}{each}: {facts}. "
            f"Record a step of {name} where that is so{promise}."
        )

    def _goals_out_of_reach(self) -> list[str]:
        goals = conjuncts(self.problem.goal)
        unmet = [goal for goal in goals if not self.world.holds(goal, self.problem.init, {})]
        changing = self.domain.changing_predicates()
        unmet = [goal for goal in unmet if changing.isdisjoint(predicates_in(goal))] or unmet
        listed = " ".join(map(str, unmet[:_SHOWN]))
        return [
            f"Even with no precondition, the learned effects do not achieve {listed}. "
            "Record a step that does."
        ]


def _hopeful(action: Action) -> Action:
    """Each effect fires where any one literal of its antecedent holds."""
    effects = []
    for effect in action.effects:
        parts = conjuncts(effect.antecedent)
        literals = [part for part in parts if predicates_in(part)]
        if len(literals) > 1:
            tests = (part for part in parts if part not in literals)
            effect = replace(effect, antecedent=conjoin([*tests, disjoin(literals)]))
        effects.append(effect)
    return replace(action, effects=tuple(effects))
