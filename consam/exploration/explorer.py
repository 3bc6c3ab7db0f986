"""Choose each step. This runs in a worker, and asks its caller to act."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import NamedTuple

from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.samples import from_walks
from consam.checkers.pairing.pair import Pair
from consam.checkers.pairing.parameters import same_outcome
from consam.checkers.reachability.induction import cleared
from consam.checkers.reachability.search import checking_from
from consam.checkers.safety.prover import prove_safe
from consam.exploration.frontier import CandidateExperiment, Frontier
from consam.exploration.grounded_task import GroundAction, GroundedTask
from consam.exploration.knowledge import ActionKnowledge, Rows
from consam.learning.learner import model_from
from consam.learning.projection import Observations
from consam.learning.settings import Settings
from consam.reference.errors import AssumptionError, LimitError, counted
from consam.reference.logic import conjoin, disjoin, negate
from consam.reference.model import Call, Domain, Problem, Signature, State
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline
from consam.system.serving import ask_caller

_NEARBY, _FURTHER = (1, 8, 60), 2000
"""States to look at around the current one; and from the starts, before taking a poor lead."""

_AT_A_TIME = 10
MAX_STATES = 2_000_000

_FIRST_WIDTH, _LAST_WIDTH, _SAMPLE = 2000, 500_000, 100
"""The pieces that a pattern's calls may take, at first and at most; else so many are drawn."""

_FIRST_SECONDS = 2
"""For visiting states, before invariants are tried. Each later turn of either is twice as long."""

_PREDICTED, _UNSEEN, _PER_STEP, _POOR, _ALL_FALSE, _HOPELESS = -100, -5, 0.2, 6, 10, 1000
"""Costs of a lead, in units of one false possible precondition."""

_GOOD = 2
"""A lead nearby that costs less is taken with no further search."""

_SUSPECT, _UNSUSPECTED = 1, 0.2
"""Where some likely precondition is false; and for each false one, where none is likely."""

_PER_STEP_AHEAD = 0.05
"""For each step that a problem has had beyond the most neglected one, to spread the effort."""


class Reset(NamedTuple):
    """A request to the caller, which answers with the state."""

    problem: int


class Try(NamedTuple):
    """A request to the caller, which answers with a trajectory of that one step or failure."""

    call: Call
    undetermined_calls: int


@dataclass(frozen=True)
class Progress:
    proof: str = ""
    """Once nothing is open: how that was shown."""
    open: dict[str, tuple[int, Call]] = field(default_factory=dict)
    """For each action, how many different open calls are known, and one of them."""
    states: int = 0
    conflict: bool = False
    """The steps break the promise, or a limit of the learner."""


class Explorer:
    def __init__(
        self,
        signature: Signature,
        settings: Settings,
        starts: Sequence[Problem],
        model: Domain | None,
    ) -> None:
        self.knowledge, self.model = ActionKnowledge(Observations(signature, settings)), model
        self.starts, self.rng, self.width = list(starts), Random(0), _FIRST_WIDTH
        self.tasks: list[GroundedTask] = []
        self.problem, self.state = 0, State()
        self.effort = [0] * len(starts)
        """The steps tried in each problem."""
        self._predictions: dict[tuple[GroundAction, Rows], bool] = {}

    def run(self, earlier: Sequence[Trajectory], deadline: Deadline) -> Iterator[Progress]:
        """Yield what is open before each experiment, so that a caller who stops keeps the last."""
        try:
            for run in earlier:
                self.knowledge.add(run)
            for problem in reversed(range(len(self.starts))):
                self.starts[problem] = replace(self.starts[problem], init=self._reset(problem))
            yield from self._explore(deadline)
        except (AssumptionError, _PastTheLimit):
            yield Progress(conflict=True)

    def _explore(self, deadline: Deadline) -> Iterator[Progress]:
        patience, tried_with = float(_FIRST_SECONDS), -1
        self._restart_frontiers()
        while not deadline.passed:
            candidates = self._candidates(deadline.at_most(patience), deadline)
            yield self._progress(candidates)
            if candidates:
                self._follow(
                    *min(candidates, key=lambda candidate: self._cost(*candidate)), len(candidates)
                )
            elif (wide := any(task.wide for task in self.tasks)) and self.width < _LAST_WIDTH:
                self.width *= 4
                self._restart_frontiers()
            elif all(frontier.exhausted for frontier in self.far) and not wide:
                yield from self._finish(
                    f"all {counted(self._visited, 'reachable state')} were visited", deadline
                )
                return
            elif tried_with != self.knowledge.updates:
                tried_with = self.knowledge.updates
                if (count := self._invariants(deadline.half().at_most(10 * patience))) is not None:
                    yield from self._finish(
                        f"Z3 proved it by {counted(count, 'invariant')}", deadline
                    )
                    return
                patience *= 2
            elif not self._unfinished():
                return

    def _restart_frontiers(self) -> None:
        if not self.tasks or self.tasks[0].changing != self.knowledge.changing:
            self.tasks = [GroundedTask(start, self.knowledge) for start in self.starts]
        self.far = [Frontier(task, task.init) for task in self.tasks]
        self._look_around()

    def _look_around(self) -> None:
        task = self.tasks[self.problem]
        task.list_actions(self.width)
        task.sample(self.state, _SAMPLE, self.rng)
        self.near = Frontier(task, task.encode(self.state))

    def _candidates(
        self, patience: Deadline, deadline: Deadline
    ) -> list[tuple[CandidateExperiment, bool]]:
        """The open calls that are known, each with whether it takes a reset to get there."""
        good = _PREDICTED / 2 if self.model else _GOOD  # with a model, only what it permits is good
        for total in _NEARBY:
            self.near.extend(total, deadline)
            candidates = [(candidate, False) for candidate in self.near.candidates()]
            if any(self._cost(*candidate) < good for candidate in candidates):
                return candidates
        while True:
            candidates = [(candidate, False) for candidate in self.near.candidates()]
            candidates += [
                (candidate, True) for frontier in self.far for candidate in frontier.candidates()
            ]
            best = min((self._cost(*candidate) for candidate in candidates), default=math.inf)
            is_enough = best < _POOR or (candidates and self._visited >= _FURTHER)
            if is_enough or not (unfinished := self._unfinished()) or patience.passed:
                return candidates
            frontier = min(unfinished, key=self._turn)
            frontier.task.list_actions(self.width)
            if not frontier.visited:
                frontier.task.sample(frontier.task.start.init, _SAMPLE, self.rng)
            frontier.extend(frontier.visited * 5 // 4 + _AT_A_TIME, patience)

    @property
    def _visited(self) -> int:
        return sum(frontier.visited for frontier in self.far)

    def _unfinished(self) -> list[Frontier]:
        has_room = sum(len(frontier.seen) for frontier in self.far) <= MAX_STATES
        return [frontier for frontier in self.far if has_room and not frontier.exhausted]

    def _turn(self, frontier: Frontier) -> tuple[int, ...]:
        """The problems take turns. Of equals, the most neglected and smallest goes first."""
        task = frontier.task
        return frontier.visited, self.effort[self.tasks.index(task)], len(task.start.objects)

    def _cost(self, candidate: CandidateExperiment, needs_reset: bool) -> float:
        """Fewest false possible preconditions first. With a model, first what it says will work."""
        node, action, status = candidate
        ahead = self.effort[self.tasks.index(node.task)] - min(self.effort)
        journey = _PER_STEP * (node.depth + needs_reset) + _PER_STEP_AHEAD * ahead
        known = action.knowledge.preconditions
        if self.model and self._is_predicted(self.model, candidate):
            return _PREDICTED + journey - math.log(1 + status.effects)
        if status.unpromising:
            return _HOPELESS + journey
        if known.has_succeeded:
            false = status.false.bit_count()
            return journey + (
                false + _SUSPECT if status.false & known.suspects else _UNSUSPECTED * false
            )
        share_false = (status.false & known.atoms).bit_count() / (known.atoms.bit_count() or 1)
        repeats = action.knowledge.vocabulary is not known.vocabulary
        return _UNSEEN + _ALL_FALSE * (share_false + repeats) + journey

    def _is_predicted(self, model: Domain, candidate: CandidateExperiment) -> bool:
        node, action, _ = candidate
        if (key := (action, action.rows(node.state))) not in self._predictions:
            state = node.task.decode(node.state)
            self._predictions[key] = node.task.world.outcome(model, action.call, state) is not None
        return self._predictions[key]

    def _follow(
        self, candidate: CandidateExperiment, needs_reset: bool, undetermined_calls: int
    ) -> None:
        successes, start = self.knowledge.successes, (self.problem, self.state)
        if needs_reset:
            self._reset(self.tasks.index(candidate.node.task))
        for call in [*candidate.node.plan, candidate.action.call]:
            self._try(call, undetermined_calls)
        if self.knowledge.successes != successes:
            self._restart_frontiers()
        elif (self.problem, self.state) != start:
            self._look_around()

    def _reset(self, problem: int) -> State:
        self.problem, self.state = problem, State(ask_caller(Reset(problem)))
        return self.state

    def _try(self, call: Call, undetermined_calls: int) -> None:
        run: Trajectory = ask_caller(Try(call, undetermined_calls))
        self.effort[self.problem] += 1
        try:
            self.knowledge.add(run)
        except LimitError:
            raise _PastTheLimit from None
        self.state = run.steps[0].after if run.steps else self.state

    def _progress(self, candidates: list[tuple[CandidateExperiment, bool]]) -> Progress:
        calls: dict[str, dict[int, Call]] = {}
        for (_, action, status), _ in candidates:
            calls.setdefault(action.call.action, {}).setdefault(id(status), action.call)
        summary = {name: (len(found), next(iter(found.values()))) for name, found in calls.items()}
        return Progress("", summary, self._visited)

    def _invariants(self, deadline: Deadline) -> int | None:
        """How many it takes to prove that the safe model permits all that is not forbidden."""
        safe = model_from(self.knowledge.observations).domain.completed()
        patterns = dict.fromkeys(knowledge for task in self.tasks for knowledge in task.actions)
        bold = {
            name: replace(
                action,
                precondition=disjoin(
                    d.not_forbidden() for d in patterns if d.vocabulary.pattern.action == name
                ),
            )
            for name, action in safe.actions.items()
        }
        samples = from_walks(safe, self.starts, deadline.at_most(1))
        known = find_invariants(safe, samples, deadline.half()).proved
        proof = cleared(
            Pair(replace(safe, actions=bold), safe), self.starts, list(bold), known, deadline
        )
        return len(known) if {*proof.by_invariants, *proof.by_static_facts} == {*bold} else None

    def _finish(self, proof: str, deadline: Deadline) -> Iterator[Progress]:
        """The safe model is the system now. A given model equals it, or a step shows why not."""
        safe = model_from(self.knowledge.observations).domain.completed()
        sides = [self.model.completed(), safe] if self.model else []
        if self.knowledge.settings.silent_failures:
            sides = [_only_where_it_changes(side) for side in sides]
        for one, other in zip(sides, sides[::-1], strict=True):
            general = prove_safe(one, other, deadline.half().left)
            *_, report = checking_from(Pair.of(one, other), self.starts, general, deadline)
            if report.counterexample:
                self._reset(report.start)
                for call in report.plan:
                    self._try(call, 0)
            if not report:
                return
        yield Progress(proof, states=self._visited)


def _only_where_it_changes(domain: Domain) -> Domain:
    actions = {
        name: replace(
            a, precondition=conjoin([a.precondition, negate(same_outcome(a.effects, ()))])
        )
        for name, a in domain.actions.items()
    }
    return replace(domain, actions=actions)


class _PastTheLimit(Exception):
    """The learner refuses the steps so far. Its own message is the better one."""


def exploring(
    signature: Signature,
    settings: Settings,
    starts: Sequence[Problem],
    earlier: Sequence[Trajectory],
    model: Domain | None,
    deadline: Deadline,
) -> Iterator[Progress]:
    return Explorer(signature, settings, starts, model).run(earlier, deadline)
