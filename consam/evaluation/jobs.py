"""Define the units of work. Each carries all of its input, and gives a result that fits JSON."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from consam.checkers.compaction.compact import compact_model
from consam.checkers.conformance.learners import Answer, Learner
from consam.checkers.invariants.given import breaches
from consam.checkers.invariants.samples import Samples, from_trajectories
from consam.checkers.safety.compatibility import claim_by_name
from consam.checkers.safety.prove_safe import prove_within
from consam.checkers.safety.verdicts import listed_conditions
from consam.evaluation.datasets import Task
from consam.evaluation.metrics import METRICS, PAPER_METRICS, measure
from consam.formats.invariants import format_invariants, read_invariants
from consam.formats.pddl_parser import parse_domain
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.pddl_writer import format_domain
from consam.formats.plans import follow_plan
from consam.formats.text import Text
from consam.learning.diagnosis.advice import learn_or_explain
from consam.learning.settings import Settings
from consam.planning.lazy import plan_directly, plan_lazily
from consam.planning.planners import Planner, solves
from consam.planning.report import PlanReport, cut_short
from consam.reference.assumption_errors import AssumptionError
from consam.reference.errors import InputError, LimitError
from consam.reference.logic import Formula
from consam.reference.model import Domain
from consam.reference.semantics import World
from consam.reference.trajectories import Trajectory
from consam.simulation.grounding import Facts
from consam.system.deadline import Deadline
from consam.system.memory import memory_cap
from consam.system.timeouts import call_with_timeout

Result = dict[str, Any]


@dataclass(frozen=True)
class Planning:
    """Says which planner to run, in which way, and under which limits."""

    command: str | None
    direct: bool
    timeout: float
    memory: int


@dataclass(frozen=True)
class PlanJob:
    """Plan with a model, and validate the plan on the real domain."""

    model: Text
    domain: Text
    problem: Text
    planning: Planning
    invariants: str | None = None
    """The invariants of a compact model, which is used only if the initial state meets them."""

    def run(self) -> Result:
        deadline = Deadline(self.planning.timeout)
        result, stopped = call_with_timeout(partial(self._plan, deadline), deadline, None)
        result = result or cut_short(stopped).as_json()
        capped = (memory_cap() or math.inf) < self.planning.memory * 2**20
        if result["status"] == "out of memory" and (stopped or capped):
            return result | {
                "status": "failed",
                "detail": "the machine gave less memory than --memory",
            }
        return result

    def _plan(self, deadline: Deadline) -> Result:
        real, problem = read_domain(self.domain), read_problem(self.problem, self.domain)
        model = replace(read_domain(self.model), signature=real.signature)
        if self.invariants is not None:
            given = read_invariants(
                Text(self.invariants, "invariants"), parse_domain(self.domain).declared
            )
            causes = list(breaches(given, real.signature, problem.objects, problem.init))
            if causes:
                detail = f"the initial state {causes[0]}"
                return PlanReport("unsolvable", rounds=0, detail=detail).as_json()
        method = plan_directly if self.planning.direct else plan_lazily
        planner = Planner.of(self.planning.command, self.planning.memory)
        report = method(model, problem, planner, deadline.left)
        if report.solved and not solves(real, problem, report.calls):
            return report.as_json() | {"status": "invalid", "detail": "the real domain rejects it"}
        return report.as_json()


@dataclass(frozen=True)
class LearnJob:
    """Learn from the training tasks, prove the model safe, and measure it on the test tasks."""

    domain: Text
    train: Sequence[Task]
    test: Sequence[Task]
    settings: Settings
    learner: str | None
    dialect: str
    timeout: float
    compact: bool = False

    def run(self) -> Result:
        blank = dict.fromkeys(METRICS + PAPER_METRICS) | {
            "verdict": "no model",
            "pddl": None,
            "seconds": 0.0,
        }
        result, stopped = call_with_timeout(partial(self._examine, blank), Deadline(math.inf), None)
        return result or blank | {"detail": stopped, "retry": True}

    def _examine(self, blank: Result) -> Result:
        real = read_domain(self.domain)
        train, start = [self._trajectory(real, task) for task in self.train], time.monotonic()
        answer = self._learn(real, train)
        result = blank | {"detail": answer.trouble, "seconds": round(time.monotonic() - start, 3)}
        if answer.model is None:
            return result | ({"retry": True} if answer.crashed else {})
        text = answer.model
        given: tuple[Formula, ...] = ()
        limit = max(self.timeout, 60)
        try:
            model = read_domain(Text(text, "the learner's output"))
            if self.compact:
                samples = from_trajectories(real.signature, train)
                if short := compact_model(model, samples, Deadline(5 * limit)):
                    model, given = short.domain, short.invariants
                text = format_domain(model)
                result["invariants"] = format_invariants(given, model.signature, [])
            report = prove_within(claim_by_name(model, real, given), limit)
        except InputError as error:
            return result | {"detail": str(error)}
        test = [self._trajectory(real, task) for task in self.test]
        usable = [
            run
            for run in test
            if Samples([Facts(World(real.signature, run.objects), run.init)]).meet(*given)
        ]
        if self.compact:
            result["meeting_invariants"] = len(usable) / len(test)
        metrics = measure(replace(model, signature=real.signature), real, usable)
        doubts = [str(action) for action in report.verdicts if action.verdict != "safe"]
        detail = "\n".join([*doubts, *listed_conditions(report.conditions)])
        return result | metrics | {"verdict": report.verdict, "detail": detail, "pddl": text}

    def _learn(self, real: Domain, train: Sequence[Trajectory]) -> Answer:
        if self.learner is not None:
            learner = Learner.of(self.learner, self.dialect, self.timeout)
            return learner.learn(real.signature, train, self.settings)
        try:
            return Answer(
                format_domain(learn_or_explain(real.signature, train, self.settings).domain)
            )
        except (AssumptionError, LimitError) as error:
            return Answer(trouble=str(error))

    def _trajectory(self, real: Domain, task: Task) -> Trajectory:
        problem = read_problem(task.problem, self.domain)
        plan = Text("\n".join(task.plan or [";"]), f"the plan of {task.name}")
        return Trajectory(problem.objects, problem.init, follow_plan(plan, real, problem))


Job = PlanJob | LearnJob


def is_lasting(result: Result) -> bool:
    """Would the same job give this again? A crash may be the machine's doing, so it is retried."""
    if result.get("status") == "failed" or result.get("retry"):
        return False
    # Earlier releases stored a learner's crash with no mark.
    return not (
        result.get("verdict") == "no model" and result["detail"].startswith("it ended with")
    )
