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

from consam.checkers.assumptions.survey import survey
from consam.checkers.audit.report import AuditReport, Experiment
from consam.checkers.audit.rivals import Rival, Rivals
from consam.checkers.diagnosis.advice import learn_or_explain
from consam.checkers.pairing.pair import Pair
from consam.checkers.reachability.search import checking_from
from consam.checkers.safety.counterexample import Counterexample, replay
from consam.checkers.safety.prover import proving
from consam.checkers.safety.verdicts import ActionVerdict, SafetyReport
from consam.learning.settings import Settings
from consam.reference.logic import Formula
from consam.reference.model import Action, Call, Domain, Problem, Signature
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.replay import replay_steps
from consam.system.deadline import Deadline


class Audit:
    """`trajectories` is read several times. It may call actions that the model lacks.

    `declared` is what the real domain is trusted to declare. The default is what the model does.
    """

    def __init__(
        self,
        model: Domain,
        trajectories: Iterable[Trajectory],
        settings: Settings,
        given: Sequence[Formula] = (),
        declared: Signature | None = None,
    ) -> None:
        self.trajectories, self.settings = trajectories, settings
        self.known = _KnownSteps(model, trajectories)
        self.learning = learn_or_explain(declared or model.signature, self.known, settings)
        self.pair = Pair.of(model, self.learning.domain.completed(), given)
        self.model = self.pair.learned
        self.general = SafetyReport((), stopped="it has not begun")
        self._replayed: set[Action] = set()

    def in_all_states(self, deadline: Deadline) -> Iterator[AuditReport]:
        """Yield a fuller report after each action. One is refused only once it has a rival."""
        data = self.learning.filling or self.trajectories
        observed = replay_steps(
            self.model, data, self.settings.silent_failures, self.settings.partial
        )
        report = AuditReport(observed=observed)
        for general in proving(self.pair, deadline):
            self.general = general
            actions = (
                ActionVerdict(a.name, "undecided") if a.counterexample else a
                for a in general.verdicts
            )
            yield (report := replace(report, actions=tuple(actions)))
        for verdict in self.general.verdicts:
            if verdict.counterexample:
                yield (report := self._judged(report, verdict, verdict.counterexample))

    def _judged(
        self, report: AuditReport, verdict: ActionVerdict, found: Counterexample
    ) -> AuditReport:
        """The report, with what becomes of a step that the learner's model does not share."""
        name = verdict.name
        if _needs_a_rival(found) and (refutation := self._refute(found)):
            rival, confirmed = refutation
            verdict = replace(verdict, counterexample=confirmed)
            past_promise = report.past_promise | ({name} if rival.past_promise else set())
            rivals = {**report.rivals, name: rival.domain}
            report = replace(report, rivals=rivals, past_promise=past_promise)
        elif _needs_a_rival(found):
            is_contradicted = name in report.observed.contradicted
            verdict = ActionVerdict(name, "unsafe" if is_contradicted else "undecided")
            report = replace(report, unsettled={**report.unsettled, name: found})
        return replace(
            report, actions=tuple(verdict if a.name == name else a for a in report.actions)
        )

    @cached_property
    def starts(self) -> dict[tuple[object, ...], tuple[Problem, list[Call]]]:
        """Each distinct initial state, named after its trajectory, with the calls seen from it."""
        found: dict[tuple[object, ...], tuple[Problem, list[Call]]] = {}
        for number, run in enumerate(self.trajectories, 1):
            places = [s.place for s in run.steps[:1]] + [f.place for f in run.failures[:1]]
            name = (places and places[0].file) or f"trajectory {number}"
            start = Problem(name, run.objects, run.init), [step.call for step in run.steps]
            found.setdefault((frozenset(run.objects.items()), run.init), start)
        return found

    def in_reachable_states(self, deadline: Deadline) -> Iterator[Experiment]:
        """To be called after `in_all_states`."""
        starts, plans = zip(*self.starts.values(), strict=True)
        refuted: dict[Call, tuple[Counterexample, tuple[Rival, Counterexample] | None]] = {}
        for report in checking_from(self.pair, starts, self.general, deadline, plans):
            if not (found := report.counterexample) or not _needs_a_rival(found):
                yield Experiment(report, starts[report.start].name if found else "")
                continue
            if found.call not in refuted or refuted[found.call][0] != found:
                refuted[found.call] = found, self._refute(found)
            if refutation := refuted[found.call][1]:
                rival, confirmed = refutation
                report = replace(report, counterexample=confirmed)
                yield Experiment(report, starts[report.start].name, *rival)
            else:
                yield Experiment(report, starts[report.start].name, unsettled=True)

    @cached_property
    def _rivals(self) -> Rivals:
        return Rivals(self.learning)

    def _refute(self, found: Counterexample) -> tuple[Rival, Counterexample] | None:
        """A rival, with the step as it sees it. One within the promise is preferred."""
        if self.settings.partial:
            return None
        world, second_best = World(self.model.signature, found.objects), None
        # The last resort is for data that force an add and a delete to meet. The add then wins.
        last_resort = [] if found.real is None else [Rival(self.pair.real, past_promise=True)]
        for rival in chain(self._rivals.against(found), last_resort):
            if rival.past_promise and second_best:
                continue
            confirmed = replay(world, self.model, rival.domain, found.state, found.call)
            if confirmed and self._replays(rival.domain) and self._is_allowed(rival):
                if not rival.past_promise:
                    return rival, confirmed
                second_best = rival, confirmed
        if not (second_best or self.settings.uniform):
            raise RuntimeError(
                f"no rival confirms the counterexample {found.call}; please report this"
            )
        return second_best

    def _is_allowed(self, rival: Rival) -> bool:
        """With `uniform`, a rival is only a guess, and the whole promise is checked of it."""
        if not self.settings.uniform:
            return True
        needs = survey(rival.domain)
        return not rival.past_promise and needs.uniform and needs.n <= self.settings.n

    def _replays(self, rival: Domain) -> bool:
        """Rivals share most of their actions, and each is replayed once."""
        new = {name: a for name, a in rival.actions.items() if a not in self._replayed}
        steps = _KnownSteps(Domain(rival.signature, new), self.known)
        if new and not replay_steps(rival, steps, self.settings.silent_failures).exact:
            return False
        self._replayed.update(new.values())
        return True


def _needs_a_rival(found: Counterexample) -> bool:
    """A broken invariant, or a derived predicate that differs, is a fault whatever the data."""
    return not (found.broken or found.defined)


@dataclass(frozen=True)
class _KnownSteps:
    model: Domain
    trajectories: Iterable[Trajectory]

    def __iter__(self) -> Iterator[Trajectory]:
        for trajectory in self.trajectories:
            steps = (step for step in trajectory.steps if step.call.action in self.model.actions)
            failures = (f for f in trajectory.failures if f.call.action in self.model.actions)
            yield replace(trajectory, steps=tuple(steps), failures=tuple(failures))
