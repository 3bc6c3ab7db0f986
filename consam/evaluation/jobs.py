"""The units of work. Each carries all of its input, and gives a result that JSON can hold."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from consam.checkers.conformance.learners import Answer, Learner
from consam.checkers.safety.prover import prove_safe
from consam.evaluation.datasets import Task
from consam.evaluation.metrics import METRICS, measure
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.pddl_writer import format_domain
from consam.formats.plans import follow_plan
from consam.formats.text import Text
from consam.planning.lazy import plan_directly, plan_lazily, solves
from consam.planning.planners import Planner
from consam.reference.errors import AssumptionError, InputError, LimitError
from consam.reference.learning.lifted import learn
from consam.reference.learning.settings import Settings
from consam.reference.model import Domain, Trajectory

Result = dict[str, Any]


@dataclass(frozen=True)
class Planning:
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

    def run(self) -> Result:
        real, problem = read_domain(self.domain), read_problem(self.problem, self.domain)
        model = replace(read_domain(self.model), signature=real.signature)
        method = plan_directly if self.planning.direct else plan_lazily
        planner = Planner.of(self.planning.command, self.planning.memory)
        report = method(model, problem, planner, self.planning.timeout)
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

    def run(self) -> Result:
        real = read_domain(self.domain)
        train, start = [self._trajectory(real, task) for task in self.train], time.monotonic()
        answer = self._learn(real, train)
        result = {"verdict": "no model", "detail": answer.trouble, "pddl": None}
        blank = dict.fromkeys(METRICS) | result | {"seconds": round(time.monotonic() - start, 3)}
        if answer.model is None:
            return blank
        try:
            model = read_domain(Text(answer.model, "the learner's output"))
            report = prove_safe(model, real, max(self.timeout, 60))
        except InputError as error:
            return blank | {"detail": str(error)}
        test = (self._trajectory(real, task) for task in self.test)
        metrics = measure(replace(model, signature=real.signature), real, test)
        detail = "\n".join(str(action) for action in report.actions if action.verdict != "safe")
        return blank | metrics | {"verdict": report.verdict, "detail": detail, "pddl": answer.model}

    def _learn(self, real: Domain, train: Sequence[Trajectory]) -> Answer:
        if self.learner is not None:
            learner = Learner.of(self.learner, self.dialect, self.timeout)
            return learner.learn(real.signature, train, self.settings)
        try:
            return Answer(format_domain(learn(real.signature, train, self.settings).domain))
        except (AssumptionError, LimitError) as error:
            return Answer(trouble=str(error))

    def _trajectory(self, real: Domain, task: Task) -> Trajectory:
        problem = read_problem(task.problem, self.domain)
        plan = Text("\n".join(task.plan or [";"]), f"the plan of {task.name}")
        return Trajectory(problem.objects, problem.init, follow_plan(plan, real, problem))


Job = PlanJob | LearnJob
