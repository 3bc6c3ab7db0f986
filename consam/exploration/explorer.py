"""Choose each step of an exploration. This runs in a worker, and asks its caller to act.

An experiment is a call whose outcome the steps so far leave undetermined, in a state that the safe
model can reach. The explorer runs the cheapest one, learns from it, and repeats. When it finds
none, it proposes that the model is exact, and `final_proof` decides. It never touches the simulator
or a file: it sends `Reset` and `Try` requests to the calling process.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import NamedTuple

from consam.exploration import final_proof
from consam.exploration.final_proof import DistinguishingPlan, Exact, Proposal
from consam.exploration.frontier import CandidateExperiment, Frontier
from consam.exploration.grounded_task import GroundAction, GroundedTask
from consam.exploration.knowledge import ActionKnowledge, Rows
from consam.learning.learner import model_from
from consam.learning.projection import Observations
from consam.learning.settings import Settings
from consam.reference.assumption_errors import AssumptionError
from consam.reference.errors import LimitError
from consam.reference.logic import disjoin
from consam.reference.model import Call, Domain, Problem, Signature, State
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline
from consam.system.serving import ask_caller

MAX_STATES = 2_000_000

_NEARBY = (1, 8, 60)
"""How many states to look at around the current one, in each of three tries."""
_FURTHER = 2000
"""How many states to look at from the starts, before a poor experiment is taken."""
_AT_A_TIME = 10
"""The fewest states by which a frontier is extended."""

_FIRST_WIDTH = 2000
_LAST_WIDTH = 500_000
"""The most ground scopes that the calls of a pattern may have, at first and in the end."""
_SAMPLE = 100
"""How many calls are drawn from a pattern that has more."""

_FIRST_SECONDS = 2.0
"""The time for visiting states, before invariants are tried. Each later turn is twice as long."""

# The costs of an experiment, in units of one possible precondition that is false.
_PREDICTED = -100  # The user's model permits the call.
_NEVER_SUCCEEDED = -5  # No call of its pattern has succeeded yet.
_ALL_FALSE = 10  # It never succeeded, and every atom is false; or its arguments repeat.
_UNPROMISING = 1000  # It never succeeded, and has failed with at least these atoms true.
_SUSPECT = 1  # Some likely precondition is false.
_UNSUSPECTED = 0.2  # Each false precondition costs only this much, if none of them is likely.
_PER_STEP = 0.2  # Each step or reset on the way to it.
_PER_STEP_AHEAD = 0.05  # Each step that its problem has had beyond the most neglected one.

_GOOD = 2
"""An experiment nearby that costs less is taken with no further search."""
_POOR = 6
"""An experiment that costs this much is taken only after a wider search."""


class Reset(NamedTuple):
    """Asks the caller to reset the simulator to a problem, and to answer with the state."""

    problem: int


class Try(NamedTuple):
    """Asks the caller to try a call, and to answer with a trajectory of that step or failure."""

    call: Call
    undetermined_calls: int


@dataclass(frozen=True)
class Progress:
    """Says how far the explorer has come."""

    exact: Exact | None = None
    undetermined: dict[str, tuple[int, Call]] = field(default_factory=dict)
    """For each action, how many different undetermined calls are known, and one of them."""
    conflict: bool = False
    """The steps break the promise, or a limit of the learner."""


class _Option(NamedTuple):
    """Holds an experiment, and whether the way to it starts with a reset."""

    experiment: CandidateExperiment
    needs_reset: bool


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
    """Yield the progress before each experiment, so that a caller who stops keeps the last."""
    knowledge = ActionKnowledge(Observations(signature, settings))
    try:
        for run in earlier:
            knowledge.add(run)
        yield from Explorer(knowledge, starts, model).explore(deadline)
    except (AssumptionError, _PastTheLimit):
        yield Progress(conflict=True)


class Explorer:
    """Looks for undetermined calls in the safe model, and has the simulator try the cheapest."""

    def __init__(
        self, knowledge: ActionKnowledge, starts: Sequence[Problem], model: Domain | None
    ) -> None:
        self.knowledge = knowledge
        self.model = model
        self.rng = Random(0)
        self.width = _FIRST_WIDTH
        """The budget, in ground scopes, for listing all the calls of a pattern."""
        self.effort = [0] * len(starts)
        """The number of steps tried in each problem."""
        self.problem = 0
        self.state = State()
        """The problem and the state that the simulator is in."""
        self._predictions: dict[tuple[GroundAction, Rows], bool] = {}

        self.starts = list(starts)
        for problem in reversed(range(len(starts))):
            self.starts[problem] = replace(starts[problem], init=self._reset(problem))
        self.tasks = self._grounded_tasks()
        self.from_starts = [Frontier(task, task.init) for task in self.tasks]
        self.from_here = self._frontier_from_here()

    def explore(self, deadline: Deadline) -> Iterator[Progress]:
        """Run experiments until none is left, and then ask for the proof of that."""
        patience = _FIRST_SECONDS
        updates_at_last_proposal: int | None = None
        while not deadline.passed:
            options = self._options(deadline.at_most(patience), deadline)
            yield _progress(options)
            if options:
                self._run(min(options, key=self._cost), len(options))
                continue

            some_calls_unlisted = any(task.wide for task in self.tasks)
            if some_calls_unlisted and self.width < _LAST_WIDTH:
                self.width *= 4
                self._restart_frontiers()
                continue

            exhausted = all(frontier.exhausted for frontier in self.from_starts)
            all_visited = exhausted and not some_calls_unlisted
            if all_visited or updates_at_last_proposal != self.knowledge.updates:
                updates_at_last_proposal = self.knowledge.updates
                proposal = self._proposal(self._visited if all_visited else None)
                turn = deadline if all_visited else deadline.half().at_most(10 * patience)
                proof = final_proof.nothing_undetermined(proposal, turn)
                if proof is not None:
                    yield from self._finish(final_proof.conclude(proposal, proof, deadline))
                    return
                if all_visited:
                    return
                patience *= 2
            elif not self._unfinished_frontiers():
                return

    def _proposal(self, visited: int | None) -> Proposal:
        """Return the safe and the optimistic model, which are claimed to agree where reachable."""
        safe = model_from(self.knowledge.observations).domain.completed()
        patterns = dict.fromkeys(pattern for task in self.tasks for pattern in task.actions)
        optimistic = {}
        for name, action in safe.actions.items():
            own = (pattern for pattern in patterns if pattern.vocabulary.pattern.action == name)
            not_forbidden = disjoin(pattern.not_forbidden() for pattern in own)
            optimistic[name] = replace(action, precondition=not_forbidden)
        return Proposal(
            safe=safe,
            optimistic=replace(safe, actions=optimistic),
            starts=self.starts,
            visited=visited,
            given=self.model,
            silent_failures=self.knowledge.settings.silent_failures,
        )

    def _finish(self, conclusion: Exact | DistinguishingPlan | None) -> Iterator[Progress]:
        """Pass a proof on, or run the plan that refutes the user's model. The caller sees that."""
        if isinstance(conclusion, Exact):
            yield Progress(exact=conclusion)
        elif isinstance(conclusion, DistinguishingPlan):
            self._reset(conclusion.problem)
            for call in conclusion.calls:
                self._try(call, 0)

    def _grounded_tasks(self) -> list[GroundedTask]:
        return [GroundedTask(start, self.knowledge) for start in self.starts]

    def _restart_frontiers(self) -> None:
        """Start every search again, and ground anew if a further predicate has changed."""
        if self.tasks[0].changing != self.knowledge.changing:
            self.tasks = self._grounded_tasks()
        self.from_starts = [Frontier(task, task.init) for task in self.tasks]
        self.from_here = self._frontier_from_here()

    def _frontier_from_here(self) -> Frontier:
        """Start a search from the state that the simulator is in."""
        task = self.tasks[self.problem]
        task.list_actions(self.width)
        task.sample(self.state, _SAMPLE, self.rng)
        return Frontier(task, task.encode(self.state))

    def _options(self, patience: Deadline, deadline: Deadline) -> list[_Option]:
        """Search until a good experiment is known, or patience ends, and return all that are."""
        good = _PREDICTED / 2 if self.model else _GOOD  # With a model, only its calls are good.
        for states in _NEARBY:
            self.from_here.extend(states, deadline)
            options = self._options_from_here()
            if any(self._cost(option) < good for option in options):
                return options
        while True:
            options = self._options_from_here()
            for frontier in self.from_starts:
                options += [_Option(found, needs_reset=True) for found in frontier.experiments()]
            best = min(map(self._cost, options), default=math.inf)
            if best < _POOR or (options and self._visited >= _FURTHER):
                return options
            unfinished = self._unfinished_frontiers()
            if not unfinished or patience.passed:
                return options
            self._extend(min(unfinished, key=self._turn), patience)

    def _options_from_here(self) -> list[_Option]:
        return [_Option(found, needs_reset=False) for found in self.from_here.experiments()]

    def _extend(self, frontier: Frontier, deadline: Deadline) -> None:
        """Visit about a quarter more states of one search from an initial state."""
        task = frontier.task
        task.list_actions(self.width)
        if not frontier.visited:
            task.sample(task.start.init, _SAMPLE, self.rng)
        frontier.extend(frontier.visited * 5 // 4 + _AT_A_TIME, deadline)

    @property
    def _visited(self) -> int:
        return sum(frontier.visited for frontier in self.from_starts)

    def _unfinished_frontiers(self) -> list[Frontier]:
        """Return the frontiers that have states left to visit, if there is room for more."""
        if sum(len(frontier.seen) for frontier in self.from_starts) > MAX_STATES:
            return []
        return [frontier for frontier in self.from_starts if not frontier.exhausted]

    def _turn(self, frontier: Frontier) -> tuple[int, int, int]:
        """Order the problems so that they take turns, the most neglected and smallest first."""
        task = frontier.task
        return frontier.visited, self.effort[self.tasks.index(task)], len(task.start.objects)

    def _cost(self, option: _Option) -> float:
        """Prefer a call that is near, and for which few possible preconditions are false."""
        node, action, status = option.experiment
        steps_ahead = self.effort[self.tasks.index(node.task)] - min(self.effort)
        steps_to_reach = node.depth + 1 if option.needs_reset else node.depth
        journey = _PER_STEP * steps_to_reach + _PER_STEP_AHEAD * steps_ahead
        preconditions = action.knowledge.preconditions
        if self.model and self._is_predicted(self.model, option.experiment):
            return _PREDICTED + journey - math.log(1 + status.effects)
        if status.unpromising:
            return _UNPROMISING + journey
        if preconditions.has_succeeded:
            false = status.false.bit_count()
            if status.false & preconditions.suspects:
                return journey + (false + _SUSPECT)
            return journey + _UNSUSPECTED * false
        false_atoms = (status.false & preconditions.atoms).bit_count()
        share_false = false_atoms / (preconditions.atoms.bit_count() or 1)
        repeats_arguments = action.knowledge.vocabulary is not preconditions.vocabulary
        implausibility = share_false + 1 if repeats_arguments else share_false
        return _NEVER_SUCCEEDED + _ALL_FALSE * implausibility + journey

    def _is_predicted(self, model: Domain, experiment: CandidateExperiment) -> bool:
        """Tell whether the user's model permits the experiment's call."""
        node, action, _ = experiment
        key = (action, action.rows(node.state))
        if key not in self._predictions:
            state = node.task.decode(node.state)
            self._predictions[key] = node.task.world.outcome(model, action.call, state) is not None
        return self._predictions[key]

    def _run(self, option: _Option, undetermined_calls: int) -> None:
        """Go to the experiment's state, try its call, and bring the frontiers up to date."""
        successes = self.knowledge.successes
        origin = (self.problem, self.state)
        node, action, _ = option.experiment
        if option.needs_reset:
            self._reset(self.tasks.index(node.task))
        for call in [*node.plan, action.call]:
            self._try(call, undetermined_calls)
        if self.knowledge.successes != successes:
            self._restart_frontiers()
        elif (self.problem, self.state) != origin:
            self.from_here = self._frontier_from_here()

    def _reset(self, problem: int) -> State:
        self.problem = problem
        self.state = State(ask_caller(Reset(problem)))
        return self.state

    def _try(self, call: Call, undetermined_calls: int) -> None:
        """Have the caller try a call, and learn from its outcome."""
        run: Trajectory = ask_caller(Try(call, undetermined_calls))
        self.effort[self.problem] += 1
        try:
            self.knowledge.add(run)
        except LimitError:
            raise _PastTheLimit from None
        self.state = run.states[-1]


def _progress(options: Sequence[_Option]) -> Progress:
    """Count the undetermined calls of each action. Calls that share their status count once."""
    calls: dict[str, dict[int, Call]] = {}
    for option in options:
        _, action, status = option.experiment
        by_status = calls.setdefault(action.call.action, {})
        by_status.setdefault(id(status), action.call)
    undetermined = {name: (len(own), next(iter(own.values()))) for name, own in calls.items()}
    return Progress(undetermined=undetermined)
