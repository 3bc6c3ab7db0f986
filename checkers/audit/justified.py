"""Decide whether a model is safe for every domain that explains the trajectories.

Every such domain does what the general learner's model does, wherever that permits a step. So a
model that Z3 proves safe for that one is justified. Where it is not, a rival shows why.
After partial states, or with `uniform`, the learner's model may permit less than the data justify.
A doubt for which no rival is found then stays undecided.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from consam.checkers.assumptions.analysis import analyse_domain
from consam.checkers.audit.report import AuditReport, ReachableVerdict
from consam.checkers.audit.rivals import Rival, Rivals
from consam.checkers.certificates.learned_models import Certified, certify_learned, promise_of
from consam.checkers.kernel.proof import Proof
from consam.checkers.reachability.search import checking_from, prove_in_all_states
from consam.checkers.safety.compatibility import claim_by_name
from consam.checkers.safety.counterexample import Counterexample, replay
from consam.checkers.safety.fewest_conditions import with_fewest_conditions
from consam.checkers.safety.possible_premises import begin_proof
from consam.checkers.safety.prover import proving
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport
from consam.formats.invariants import Invariant, formulas_of
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.diagnosis.advice import learn_or_explain
from consam.learning.settings import Settings
from consam.reference.errors import DisagreementError
from consam.reference.model import Action, Call, Domain, Problem, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.replay import replay_steps
from consam.system.deadline import Deadline


class Start(NamedTuple):
    """An initial state, as a problem named after its trajectory, and the calls seen from it."""

    problem: Problem
    calls: list[Call]


class Refutation(NamedTuple):
    """A rival, and the step on which the simulator confirmed that the model differs from it."""

    rival: Rival
    counterexample: Counterexample


class Audit:
    """Judges one model against the model that consam learns from the same trajectories.

    `trajectories` is read several times. It may call actions that the model lacks.

    `declared` is what the real domain is trusted to declare. The default is what the model does.
    """

    def __init__(
        self,
        model: Domain,
        trajectories: Iterable[Trajectory],
        settings: Settings,
        deadline: Deadline,
        given: Sequence[Invariant] = (),
        declared: Signature | None = None,
    ) -> None:
        self.trajectories, self.settings = trajectories, settings
        self.modelled_steps = _StepsOfActions(model, trajectories)
        self.learning = learn_or_explain(declared or model.signature, self.modelled_steps, settings)
        claim = claim_by_name(model, self.learning.domain.completed(), formulas_of(given))
        self.proof = begin_proof(claim, deadline, [invariant.location for invariant in given])
        """The proof in all states, under the fewest conditions found so far."""
        self.pair = self.proof.pair
        self.model = self.pair.learned
        self._replayed: set[Action] = set()

    def in_all_states(self, deadline: Deadline) -> Iterator[AuditReport]:
        """Yield a fuller report after each action. One is refused only once it has a rival."""
        data = self.learning.completion or self.trajectories
        observed = replay_steps(
            self.model, data, self.settings.silent_failures, self.settings.partial
        )
        report = AuditReport(observed=observed)
        for general in proving(self.proof, deadline):
            report = _with_verdicts(report, general)
            yield report
        (self.proof,) = with_fewest_conditions([self.proof], deadline)
        report = _with_verdicts(
            report, SafetyReport.of(self.proof, report.against_learner.verdicts)
        )
        yield report
        for verdict in report.against_learner.verdicts:
            if verdict.counterexample:
                report = self._judged(report, verdict, verdict.counterexample)
                yield report

    def certify_own_model(self, deadline: Deadline) -> Certified:
        """Put the model that the verdicts are reasoned from to the certifier."""
        own = self.learning.domain
        text = Text(format_domain(own))
        promise = promise_of(self.settings)
        return certify_learned(text, own.signature, self.modelled_steps, promise, deadline)

    def _judged(
        self, report: AuditReport, verdict: ActionVerdict, found: Counterexample
    ) -> AuditReport:
        """Add to the report the verdict on a step that the learner's model does not share."""
        name = verdict.name
        refutation = self._refute(found) if _needs_a_rival(found) else None
        if refutation is not None:
            rival, confirmed = refutation
            verdict = replace(verdict, counterexample=confirmed)
            past_promise = report.past_promise | ({name} if rival.past_promise else set())
            rivals = {**report.rivals, name: rival.domain}
            report = replace(report, rivals=rivals, past_promise=past_promise)
        elif _needs_a_rival(found):
            is_contradicted = name in report.observed.contradicted
            verdict = ActionVerdict(verdict.obligation, contradicted=is_contradicted)
            report = replace(report, unsettled={**report.unsettled, name: found})
        return replace(
            report,
            actions=tuple(
                verdict if a.obligation == verdict.obligation else a for a in report.actions
            ),
        )

    @cached_property
    def starts(self) -> list[Start]:
        """List the distinct initial states of the trajectories."""
        found: dict[tuple[object, ...], Start] = {}
        for number, run in enumerate(self.trajectories, 1):
            entries = run.steps or run.failures
            file = entries[0].location.file if entries else ""
            problem = Problem(file or f"trajectory {number}", run.objects, run.init)
            calls = [step.call for step in run.steps]
            found.setdefault((frozenset(run.objects.items()), run.init), Start(problem, calls))
        return list(found.values())

    def proof_from_starts(self) -> Proof:
        """Begin a proof about the reachable states, under conditions that the starts meet."""
        claim = replace(self.proof.claim, starts=tuple(start.problem for start in self.starts))
        proof = Proof(claim, earlier=self.proof)
        if proof.premises_are_met:
            return proof
        waivers = {condition.waiver for condition in proof.pair.conditions if condition.waiver}
        return Proof(replace(claim, waived=claim.waived | waivers), earlier=self.proof)

    def in_reachable_states(
        self, proof: Proof, all_states: AuditReport, deadline: Deadline
    ) -> Iterator[ReachableVerdict]:
        """Yield ever better verdicts on the reachable states, given the report on all states."""
        problems = [start.problem for start in self.starts]
        plans = [start.calls for start in self.starts]
        general = all_states.against_learner
        doubt: Counterexample | None = None
        refutation: Refutation | None = None
        prove_in_all_states(proof, deadline.half(), earlier=self.proof)
        for report in checking_from(proof, general, deadline, plans):
            found = report.counterexample
            if found is None:
                yield ReachableVerdict(report)
                continue
            trajectory = problems[report.start].name
            if not _needs_a_rival(found):
                yield ReachableVerdict(report, trajectory)
                continue
            if found != doubt:
                doubt = found
                refutation = self._refute(found)
            if refutation is None:
                yield ReachableVerdict(report, trajectory, unsettled=True)
                continue
            rival, confirmed = refutation
            report = replace(report, counterexample=confirmed)
            yield ReachableVerdict(report, trajectory, rival.domain, rival.past_promise)

    @cached_property
    def _rivals(self) -> Rivals:
        return Rivals(self.learning)

    def _refute(self, found: Counterexample) -> Refutation | None:
        """Find a rival that differs from the model at this step, within the promise if possible."""
        if self.settings.partial:
            return None
        world = World(self.model.signature, found.objects)
        second_best = None
        # The last resort is for data that force an add and a delete to meet. The add then wins.
        last_resort = [] if found.real is None else [Rival(self.pair.real, past_promise=True)]
        for rival in chain(self._rivals.against(found), last_resort):
            if rival.past_promise and second_best:
                continue
            confirmed = replay(world, self.model, rival.domain, found.state, found.call)
            if confirmed and self._replays(rival.domain) and self._is_allowed(rival):
                if not rival.past_promise:
                    return Refutation(rival, confirmed)
                second_best = Refutation(rival, confirmed)
        # The learner's model may then permit less than the data justify, so a doubt may be idle.
        may_have_no_rival = self.settings.uniform or self.learning.observations.dropped_a_step
        if not (second_best or may_have_no_rival):
            raise DisagreementError(f"no rival confirms the counterexample {found.call}")
        return second_best

    def _is_allowed(self, rival: Rival) -> bool:
        """Check the whole promise of a rival under `uniform`, where it is only a guess."""
        if not self.settings.uniform:
            return True
        needs = analyse_domain(rival.domain)
        return not rival.past_promise and needs.uniform and needs.n <= self.settings.n

    def _replays(self, rival: Domain) -> bool:
        """Say whether the rival explains the data. An action that rivals share is replayed once."""
        new = {name: a for name, a in rival.actions.items() if a not in self._replayed}
        steps = _StepsOfActions(Domain(rival.signature, new), self.modelled_steps)
        if new and not replay_steps(rival, steps, self.settings.silent_failures).exact:
            return False
        self._replayed.update(new.values())
        return True


def _with_verdicts(report: AuditReport, against_learner: SafetyReport) -> AuditReport:
    """Take over the prover's verdicts. A refuted action is undecided until it has a rival."""
    actions = tuple(
        ActionVerdict(verdict.obligation) if verdict.counterexample else verdict
        for verdict in against_learner.verdicts
    )
    return replace(report, actions=actions, against_learner=against_learner)


def _needs_a_rival(found: Counterexample) -> bool:
    """Tell whether the data matter, as they do not for a broken invariant or a definition."""
    return not (found.broken or found.defined)


@dataclass(frozen=True)
class _StepsOfActions:
    """The trajectories, with only the steps of the actions that `model` has.

    A trajectory is cut where a step is left out, so no state is taken to follow from another.
    """

    model: Domain
    trajectories: Iterable[Trajectory]

    def __iter__(self) -> Iterator[Trajectory]:
        for trajectory in self.trajectories:
            yield from trajectory.pieces(lambda event: event.call.action in self.model.actions)
