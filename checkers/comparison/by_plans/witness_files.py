"""Word a difference as a problem and a plan for each side. Only the leader's plan is valid."""

from dataclasses import replace

from consam.checkers.comparison.by_plans.following import Difference
from consam.checkers.safety.witness_files import Files, objection
from consam.formats.interpretation import DomainReading, ProblemReading
from consam.formats.pddl_writer import format_problem
from consam.formats.plans import format_plan

Readings = tuple[DomainReading, ProblemReading]


def witness_files(
    difference: Difference, leader: tuple[str, Readings], follower: tuple[str, Readings]
) -> tuple[Files, str]:
    """Return the files, each of which has been read back and run; or why there are none."""
    plan, answers = difference.plan, difference.answers
    if len(answers) < len(plan):  # the follower has no action for the last step
        answers += plan[-1:]
    files: Files = {}
    for (side, (domain, task)), calls in ((leader, plan), (follower, answers)):
        signature = domain.domain.signature
        own = {c: t for c, t in signature.constants.items() if c not in task.written.own_objects}
        goal = task.written.goal_text if difference.is_about_the_goal else "(and)"
        problem = format_problem(task.problem, replace(signature, constants=own), goal)
        why_not = objection(problem, calls, domain, must_solve=side == leader[0])
        if why_not:
            return {}, f"No witness files can be written for the {leader[0]}'s plan: {why_not}."
        name = f"only-in-{leader[0]}.{side}"
        files |= {f"{name}.pddl": problem, f"{name}.plan": format_plan(calls)}
    return files, ""
