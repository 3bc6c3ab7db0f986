"""Algorithm 4, and the learner from end to end."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from consam.reference.learning.build import SafeAction, build_safe_action
from consam.reference.learning.confine import confined_effect, for_all_others, only_in_case
from consam.reference.learning.fitting import check_limits, fit
from consam.reference.learning.projection import Evidence, project
from consam.reference.learning.refusals import Unexplained
from consam.reference.learning.rules import VersionSpace
from consam.reference.learning.scopes import Scope, Vocabulary
from consam.reference.learning.settings import Settings
from consam.reference.learning.simplify import Clause, clauses_of, simplify, simplify_effects
from consam.reference.logic import Formula, conjoin, disjoin
from consam.reference.model import Action, Domain, Effect, Signature, Trajectory

Cases = Mapping[Vocabulary, Mapping[Scope, SafeAction]]


@dataclass(frozen=True)
class Learning:
    """A learned domain, with what it was built from."""

    domain: Domain
    evidence: Evidence
    parts: Mapping[str, Cases]


def learn(
    signature: Signature,
    trajectories: Iterable[Trajectory],
    settings: Settings,
) -> Learning:
    """Learn a safe domain. Actions that were never observed are left out."""
    evidence = project(signature, trajectories, settings)  # Algorithm 3
    check_limits(evidence, settings)

    def version_space(action: str, scope: Scope) -> VersionSpace:
        space = fit(evidence, action, scope, settings)  # Algorithm 1
        if space.unexplained():
            raise Unexplained(evidence, action, scope, space)
        return space

    parts: dict[str, dict[Vocabulary, dict[Scope, SafeAction]]] = {}
    for (action, _, _), case in sorted(evidence.cases.items()):  # line 3
        parts.setdefault(action, {})[case] = {
            scope: build_safe_action(version_space(action, scope))  # lines 6-17
            for scope in case.scopes.values()  # line 5
        }
    actions = {a: lift(a, signature, parts[a]) for a in signature.actions if a in parts}
    return Learning(Domain(signature, actions), evidence, parts)


def lift(name: str, signature: Signature, cases: Cases) -> Action:
    """Join the grounded actions of all scopes. A call is permitted only in an observed case."""
    options: list[Formula] = []
    eff: list[Effect] = []  # the paper resets this for each variable
    for case, scopes in cases.items():
        pre_star: list[Formula] = []  # line 4
        unquantified: list[Clause] = []
        for scope, safe in scopes.items():
            clauses = simplify(clauses_of(safe.precondition), given=unquantified)
            if not scope.variables:
                unquantified = clauses
            pre_u = conjoin(disjoin(sorted(clause)) for clause in clauses)
            pre_star.append(for_all_others(case, scope, pre_u))  # line 18
            eff += [
                confined_effect(case, scope, result, ante, only_case=len(cases) == 1)
                for result, ante in simplify_effects(safe.eff).items()
            ]
        options.append(only_in_case(case, conjoin(pre_star)))
    return Action(name, signature.actions[name], disjoin(options), tuple(eff))
