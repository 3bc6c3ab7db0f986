"""The general learner, from trajectories to a safe domain."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from consam.learning.build import SafeAction, build_safe_action
from consam.learning.confine import confined_effect, for_all_others, only_in_pattern
from consam.learning.fitting import check_limits, fit
from consam.learning.projection import Evidence, Situation, project
from consam.learning.rules import VersionSpace
from consam.learning.scopes import Scope, Vocabulary
from consam.learning.settings import Settings
from consam.learning.simplify import clauses_of, simplify, simplify_effects
from consam.reference.errors import (
    DisagreementError,
    UnexplainedChangeError,
    UnexplainedFailureError,
)
from consam.reference.logic import Clause, Formula, conjoin, disjoin
from consam.reference.model import Action, Domain, Effect, Failure, Signature, Trajectory
from consam.reference.semantics import World

Parts = Mapping[Vocabulary, Mapping[Scope, SafeAction]]
"""What was learned of one action: a grounded action for each scope of each observed pattern."""


@dataclass(frozen=True)
class Learning:
    """A learned domain, with what it was built from."""

    domain: Domain
    evidence: Evidence
    parts: Mapping[str, Parts]


class Unexplained(UnexplainedChangeError):
    def __init__(self, evidence: Evidence, action: str, scope: Scope, space: VersionSpace) -> None:
        super().__init__(f"{action}: no antecedent tells when {space.unexplained()[0]} results")
        self.evidence, self.action, self.scope, self.space = evidence, action, scope, space


class Blameless(UnexplainedFailureError):
    def __init__(self, failure: Failure) -> None:
        cause = f"{failure.call} failed, though every possible precondition held"
        super().__init__(f"{failure.place}: {cause}", [failure.place])
        self.failure = failure


def learn(signature: Signature, trajectories: Iterable[Trajectory], settings: Settings) -> Learning:
    """Learn a safe domain. Actions that were never observed are left out."""
    return model_from(project(signature, trajectories, settings))


def model_from(evidence: Evidence) -> Learning:
    signature = evidence.signature
    check_limits(evidence, evidence.settings)
    parts: dict[str, dict[Vocabulary, dict[Scope, SafeAction]]] = {}
    for pattern, vocabulary in sorted(evidence.observed.items()):
        spaces = version_spaces(evidence, vocabulary)
        safe = {scope: build_safe_action(space) for scope, space in spaces.items()}
        parts.setdefault(pattern.action, {})[vocabulary] = safe
    actions = {a: lift(a, signature, parts[a]) for a in signature.actions if a in parts}
    domain = Domain(signature, actions)
    replay_samples(domain, evidence)
    return Learning(domain, evidence, parts)


def version_spaces(evidence: Evidence, vocabulary: Vocabulary) -> dict[Scope, VersionSpace]:
    """One for each scope of a pattern. Together they explain its changes and its failures."""
    action, settings = vocabulary.pattern.action, evidence.settings
    spaces = {scope: fit(evidence, action, scope, settings) for scope in vocabulary.scopes.values()}

    def must_succeed(situation: Situation) -> bool:
        pattern, rows = situation
        return pattern == vocabulary.pattern and not any(
            spaces[scope].may_forbid(scope.true_in(row)) for scope, row in rows
        )

    # A step that changed nothing, where every possible precondition held, did not fail.
    for situation in filter(must_succeed, evidence.unchanged):
        for scope, row in situation[1]:
            evidence.rows[scope].setdefault((row, row), evidence.unchanged[situation])
            spaces[scope].observe(scope.true_in(row), scope.true_in(row))
    for scope, space in spaces.items():
        if space.unexplained():
            raise Unexplained(evidence, action, scope, space)
    for situation in filter(must_succeed, evidence.failures):
        raise Blameless(evidence.failures[situation][1])
    return spaces


def lift(name: str, signature: Signature, parts: Parts) -> Action:
    """Join the grounded actions of all scopes. A call is permitted only in an observed pattern."""
    options: list[Formula] = []
    eff: list[Effect] = []
    for vocabulary, scopes in parts.items():
        required: list[Formula] = []
        unquantified: list[Clause] = []
        for scope, safe in scopes.items():
            clauses = simplify(clauses_of(safe.precondition), given=unquantified)
            if not scope.variables:
                unquantified = clauses
            formula = conjoin(disjoin(sorted(clause)) for clause in clauses)
            required.append(for_all_others(vocabulary, scope, formula))
            eff += [
                confined_effect(vocabulary, scope, result, ante, only_pattern=len(parts) == 1)
                for result, ante in simplify_effects(safe.eff).items()
            ]
        options.append(only_in_pattern(vocabulary, conjoin(required)))
    return Action(name, signature.actions[name], disjoin(options), tuple(eff))


def replay_samples(domain: Domain, evidence: Evidence) -> None:
    """The simulator must reproduce, in the finished model, a step or two from each scope, and
    a failure in each situation.
    """
    for objects, (state, call, place, _) in evidence.failures.values():
        if World(domain.signature, objects).outcome(domain, call, state) is not None:
            raise DisagreementError(f"the learned model permits {call}, which failed at {place}")
    distinct = {id(step): (objects, step) for objects, step in evidence.samples.values()}
    for objects, step in distinct.values():
        if World(domain.signature, objects).outcome(domain, step.call, step.before) != step.after:
            raise DisagreementError(
                f"the learner and the simulator disagree on {step.call}, at {step.place}"
            )
