"""Learners that each differ from ours by one realistic mistake."""

import inspect
import textwrap
from types import CodeType
from typing import NamedTuple

import consam
from consam.learning import (
    binding_constraints,
    build,
    candidate_elimination,
    candidates,
    learner,
    projection,
    rules,
    schema_assembly,
    scopes,
    simplify,
)


def sound(domain, trajectories, n, k, disjunctive=False, clauses=1, universal=None):
    options = {"disjunctive": disjunctive, "clauses": clauses, "universal": universal}
    return consam.learn(domain, trajectories, n=n, k=k, **options)


class Mistake(NamedTuple):
    """One edit to the source of one function, and a case that catches it at some level."""

    function: object
    right: str
    wrong: str
    case: str
    level: str

    def learn(self, *args, disjunctive=False, clauses=1, universal=None):
        """The edit holds only while learning, so the examiner has the true reference.

        The learner's check of itself is off meanwhile, so that a case must catch the mistake.
        """
        source = textwrap.dedent(inspect.getsource(self.function))
        assert source.count(self.right) == 1
        module = compile(source.replace(self.right, self.wrong), "<mistake>", "exec")
        original = self.function.__code__
        (self.function.__code__,) = (c for c in module.co_consts if isinstance(c, CodeType))
        check, learner.replay_samples = learner.replay_samples, lambda *_: None
        try:
            return sound(*args, disjunctive=disjunctive, clauses=clauses, universal=universal)
        finally:
            self.function.__code__, learner.replay_samples = original, check


_OBSERVE, _BUILD = rules.VersionSpace.observe, build.build_safe_action

MISTAKES = {
    "no guard for an ambiguous antecedent": Mistake(
        _BUILD, "len(possible) > 1", "False", "guard-for-an-ambiguous-delete", "safe"
    ),
    "no guard for an unseen result": Mistake(
        _BUILD,
        "guards[literal] = ResultGuard(literal, possible)",
        "pass",
        "guard-for-an-unseen-result",
        "safe",
    ),
    "a guard that forgets the result may hold already": Mistake(
        build.ResultGuard._alternatives.func,
        "disjoin([self.result, self.fires])",
        "disjoin([self.result, self.fires]) if self.fires == FALSE else self.fires",
        "guard-lifts-when-the-result-holds",
        "reproduces",
    ),
    "a guard that forgets all antecedents may hold": Mistake(
        _BUILD, "(literal, possible, ante)", "(literal, possible)", "example-2", "reproduces"
    ),
    "no negative preconditions": Mistake(
        _BUILD,
        "SafeAction(pre,",
        "SafeAction({p for p in pre if p.positive},",
        "negative-precondition",
        "safe",
    ),
    "no deletes": Mistake(
        _BUILD,
        "eff[literal] = ante",
        "eff |= {literal: ante} if literal[1] else {}",
        "rule-3-delete",
        "reproduces",
    ),
    "no Rule 1": Mistake(
        _OBSERVE, "self.pre &= possible", "pass", "rule-1-drops-a-precondition", "reproduces"
    ),
    "Rule 1 keeps the last state": Mistake(
        _OBSERVE, "pre &= possible", "pre = before", "later-steps-count", "reproduces"
    ),
    "no Rule 2": Mistake(
        _OBSERVE, "self.pos_ante[literal] -= holding", "pass", "rule-2-not-a-result", "reproduces"
    ),
    "Rule 2 on results that held already": Mistake(
        _OBSERVE,
        "self.results - self.possible(after)",
        "self.results - (after - before)",
        "guard-for-an-unseen-delete",
        "safe",
    ),
    "no Rule 3": Mistake(
        _OBSERVE, "self.must_be_result.add(literal)", "pass", "rule-3-add", "reproduces"
    ),
    "Rule 3 on all that holds afterwards": Mistake(
        _OBSERVE, "(after - possible) &", "after &", "rule-2-not-a-result", "justified"
    ),
    "no Rule 4": Mistake(
        _OBSERVE,
        "self.pos_ante[literal] &= self.candidates.satisfied_in(possible)",
        "pass",
        "rule-4-not-an-antecedent",
        "reproduces",
    ),
    "an emptied PosAnte is skipped": Mistake(
        rules.VersionSpace.unexplained,
        "if not self.pos_ante[literal]",
        "if False",
        "reject-empty-pos-ante",
        "rejects",
    ),
    "a change with no name is skipped": Mistake(
        projection.Observations._require_names,
        "if shape not in self._nameable:",
        "if False:",
        "reject-change-to-another-object",
        "rejects",
    ),
    "steps with a repeated argument are skipped": Mistake(
        projection.Observations.add,
        "in trajectory.steps:",
        "in (s for s in trajectory.steps if len({*s.call.args}) == len(s.call.args)):",
        "repeated-arguments-seen",
        "reproduces",
    ),
    "steps that change nothing are skipped": Mistake(
        projection.Observations.add,
        "in trajectory.steps:",
        "in (s for s in trajectory.steps if s.before != s.after):",
        "step-that-changes-nothing",
        "reproduces",
    ),
    "only the first file is read": Mistake(
        projection.project,
        "in trajectories:",
        "in list(trajectories)[:1]:",
        "later-files-count",
        "reproduces",
    ),
    "unseen equality patterns are permitted": Mistake(
        schema_assembly.Part.of,
        "pattern_test(vocabulary),",
        "pattern_test(vocabulary, may_repeat=True),",
        "repeated-arguments-unseen",
        "safe",
    ),
    "a universal effect reaches the arguments too": Mistake(
        binding_constraints.confined_effect,
        ", _are_others(vocabulary, scope)]",
        "]",
        "two-equal-variables",
        "reproduces",
    ),
    "no universal preconditions": Mistake(
        schema_assembly._requirements,
        "in scopes.items():",
        "in list(scopes.items())[:1]:",
        "universal-precondition",
        "safe",
    ),
    "the effects are reset for each variable": Mistake(
        schema_assembly.lift_with_comments,
        "effects += [",
        "effects = [",
        "variables-of-two-types",
        "reproduces",
    ),
    "an argument's subtype is ignored": Mistake(
        scopes.PatternFinder.pattern_of,
        'objects[arg] if matters else ""',
        '""',
        "subtype-argument-unseen",
        "justified",
    ),
    "one candidate stands for all": Mistake(
        candidates.CandidateSet.negations,
        "self._weakest_positions()",
        "list(self._weakest_positions())[:1]",
        "literal-never-observed",
        "safe",
    ),
    "a simplifier that drops long clauses": Mistake(
        simplify.simplify,
        "if clause not in known:",
        "if clause not in known and len(clause) < 3:",
        "universal-guard-for-an-ambiguous-result",
        "safe",
    ),
    "no scope for a type that no predicate takes": Mistake(
        schema_assembly.Part.of,
        "in spaces.items()",
        "in spaces.items() if scope.result_atoms or not scope.variables",
        "variable-in-no-literal",
        "safe",
    ),
    "no clauses": Mistake(
        _BUILD, "none_of(space.pos_fail)", "conjoin([])", "universal-implication", "safe"
    ),
    "antecedents one literal too long": Mistake(
        candidate_elimination.fit, "settings.n,", "settings.n + 1,", "example-2", "permissive"
    ),
}
