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
from consam.exploration.board import Board, Move
from consam.exploration.doubts import Doubts, Rows
from consam.exploration.survey import Lead, Survey
from consam.learning.learner import model_from
from consam.learning.projection import Evidence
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
    open_calls: int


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
        self.doubts, self.model = Doubts(Evidence(signature, settings)), model
        self.starts, self.chance, self.width = list(starts), Random(0), _FIRST_WIDTH
        self.boards: list[Board] = []
        self.problem, self.state = 0, State()
        self.effort = [0] * len(starts)
        """The steps tried in each problem."""
        self._predictions: dict[tuple[Move, Rows], bool] = {}

    def run(self, earlier: Sequence[Trajectory], deadline: Deadline) -> Iterator[Progress]:
        """Yield what is open before each experiment, so that a caller who stops keeps the last."""
        try:
            for run in earlier:
                self.doubts.add(run)
            for problem in reversed(range(len(self.starts))):
                self.starts[problem] = replace(self.starts[problem], init=self._reset(problem))
            yield from self._explore(deadline)
        except (AssumptionError, _PastTheLimit):
            yield Progress(conflict=True)

    def _explore(self, deadline: Deadline) -> Iterator[Progress]:
        patience, tried_with = float(_FIRST_SECONDS), -1
        self._survey_anew()
        while not deadline.passed:
            leads = self._leads(deadline.at_most(patience), deadline)
            yield self._progress(leads)
            if leads:
                self._follow(*min(leads, key=lambda lead: self._cost(*lead)), len(leads))
            elif (wide := any(board.wide for board in self.boards)) and self.width < _LAST_WIDTH:
                self.width *= 4
                self._survey_anew()
            elif all(survey.exhausted for survey in self.far) and not wide:
                yield from self._finish(
                    f"all {counted(self._visited, 'reachable state')} were visited", deadline
                )
                return
            elif tried_with != self.doubts.lessons:
                tried_with = self.doubts.lessons
                if (count := self._invariants(deadline.half().at_most(10 * patience))) is not None:
                    yield from self._finish(
                        f"Z3 proved it by {counted(count, 'invariant')}", deadline
                    )
                    return
                patience *= 2
            elif not self._unfinished():
                return

    def _survey_anew(self) -> None:
        if not self.boards or self.boards[0].changing != self.doubts.changing:
            self.boards = [Board(start, self.doubts) for start in self.starts]
        self.far = [Survey(board, board.init) for board in self.boards]
        self._look_around()

    def _look_around(self) -> None:
        board = self.boards[self.problem]
        board.list_moves(self.width)
        board.sample(self.state, _SAMPLE, self.chance)
        self.near = Survey(board, board.encode(self.state))

    def _leads(self, patience: Deadline, deadline: Deadline) -> list[tuple[Lead, bool]]:
        """The open calls that are known, each with whether it takes a reset to get there."""
        good = _PREDICTED / 2 if self.model else _GOOD  # with a model, only what it permits is good
        for total in _NEARBY:
            self.near.extend(total, deadline)
            leads = [(lead, False) for lead in self.near.leads()]
            if any(self._cost(*lead) < good for lead in leads):
                return leads
        while True:
            leads = [(lead, False) for lead in self.near.leads()]
            leads += [(lead, True) for survey in self.far for lead in survey.leads()]
            best = min((self._cost(*lead) for lead in leads), default=math.inf)
            is_enough = best < _POOR or (leads and self._visited >= _FURTHER)
            if is_enough or not (unfinished := self._unfinished()) or patience.passed:
                return leads
            survey = min(unfinished, key=self._turn)
            survey.board.list_moves(self.width)
            if not survey.visited:
                survey.board.sample(survey.board.start.init, _SAMPLE, self.chance)
            survey.extend(survey.visited * 5 // 4 + _AT_A_TIME, patience)

    @property
    def _visited(self) -> int:
        return sum(survey.visited for survey in self.far)

    def _unfinished(self) -> list[Survey]:
        has_room = sum(len(survey.seen) for survey in self.far) <= MAX_STATES
        return [survey for survey in self.far if has_room and not survey.exhausted]

    def _turn(self, survey: Survey) -> tuple[int, ...]:
        """The problems take turns. Of equals, the most neglected and smallest goes first."""
        board = survey.board
        return survey.visited, self.effort[self.boards.index(board)], len(board.start.objects)

    def _cost(self, lead: Lead, needs_reset: bool) -> float:
        """Fewest false possible preconditions first. With a model, first what it says will work."""
        node, move, doubt = lead
        ahead = self.effort[self.boards.index(node.board)] - min(self.effort)
        journey = _PER_STEP * (node.depth + needs_reset) + _PER_STEP_AHEAD * ahead
        known = move.doubts.preconditions
        if self.model and self._is_predicted(self.model, lead):
            return _PREDICTED + journey - math.log(1 + doubt.effects)
        if doubt.unpromising:
            return _HOPELESS + journey
        if known.has_succeeded:
            false = doubt.false.bit_count()
            return journey + (
                false + _SUSPECT if doubt.false & known.suspects else _UNSUSPECTED * false
            )
        share_false = (doubt.false & known.atoms).bit_count() / (known.atoms.bit_count() or 1)
        repeats = move.doubts.vocabulary is not known.vocabulary
        return _UNSEEN + _ALL_FALSE * (share_false + repeats) + journey

    def _is_predicted(self, model: Domain, lead: Lead) -> bool:
        node, move, _ = lead
        if (key := (move, move.rows(node.state))) not in self._predictions:
            state = node.board.decode(node.state)
            self._predictions[key] = node.board.world.outcome(model, move.call, state) is not None
        return self._predictions[key]

    def _follow(self, lead: Lead, needs_reset: bool, open_calls: int) -> None:
        successes, start = self.doubts.successes, (self.problem, self.state)
        if needs_reset:
            self._reset(self.boards.index(lead.node.board))
        for call in [*lead.node.plan, lead.move.call]:
            self._try(call, open_calls)
        if self.doubts.successes != successes:
            self._survey_anew()
        elif (self.problem, self.state) != start:
            self._look_around()

    def _reset(self, problem: int) -> State:
        self.problem, self.state = problem, State(ask_caller(Reset(problem)))
        return self.state

    def _try(self, call: Call, open_calls: int) -> None:
        run: Trajectory = ask_caller(Try(call, open_calls))
        self.effort[self.problem] += 1
        try:
            self.doubts.add(run)
        except LimitError:
            raise _PastTheLimit from None
        self.state = run.steps[0].after if run.steps else self.state

    def _progress(self, leads: list[tuple[Lead, bool]]) -> Progress:
        calls: dict[str, dict[int, Call]] = {}
        for (_, move, doubt), _ in leads:
            calls.setdefault(move.call.action, {}).setdefault(id(doubt), move.call)
        summary = {name: (len(found), next(iter(found.values()))) for name, found in calls.items()}
        return Progress("", summary, self._visited)

    def _invariants(self, deadline: Deadline) -> int | None:
        """How many it takes to prove that the safe model permits all that is not forbidden."""
        safe = model_from(self.doubts.evidence).domain.completed()
        patterns = dict.fromkeys(doubts for board in self.boards for doubts in board.moves)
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
        safe = model_from(self.doubts.evidence).domain.completed()
        sides = [self.model.completed(), safe] if self.model else []
        if self.doubts.settings.silent_failures:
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
