"""Compare re-encoded tasks by their plans.

    python benchmarks/by_plans.py FOLDER...

Each folder has domain.pddl and problem.pddl. Its task is re-encoded in each way of reencodings.py,
and its predicates get meaningless names. If it has more than --states reachable states, the two
tasks should be proved equivalent without visiting them. If it has fewer, one fault is planted, and
the verdict is held against an enumeration that uses the simulator and none of the comparison.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random

from reencodings import AGENT, REENCODINGS, Task, with_meaningless_predicates

import consam
from consam.checkers.comparison.by_plans.report import PlanComparison
from consam.checkers.comparison.report import relation
from consam.formats.pddl_reader import read_domain, read_problem
from consam.formats.pddl_writer import format_domain, format_problem
from consam.reference.logic import conjoin, conjuncts
from consam.reference.model import Call, State
from consam.simulation.grounding import Grounder
from consam.simulation.plans import permitted_steps


def compared(model: Task, other: Task, timeout: float) -> PlanComparison:
    domains = [consam.Text(format_domain(task.domain)) for task in (model, other)]
    ours, theirs = (
        consam.Text(format_problem(task.problem, task.domain.signature)) for task in (model, other)
    )
    return consam.compare(
        domains[0], domains[1], problem=theirs, model_problem=ours, timeout=timeout
    )


def has_more_states_than(task: Task, limit: int) -> bool:
    grounder = Grounder(task.domain)
    world = task.world
    states = [task.problem.init]
    seen = {task.problem.init}
    for state in states:
        for step in permitted_steps(grounder, world, state):
            if step.after not in seen:
                seen.add(step.after)
                states.append(step.after)
            if len(seen) > limit:
                return True
    return False


def with_a_fault(task: Task, rng: Random) -> Task:
    """Drop a conjunct of a precondition, or drop or negate an effect."""
    actions = list(task.domain.actions.values())
    position = rng.randrange(len(actions))
    action = actions.pop(position)
    parts = conjuncts(action.precondition)
    effects = action.effects
    faulty = [
        replace(action, precondition=conjoin(parts[:i] + parts[i + 1 :])) for i in range(len(parts))
    ]
    for i, effect in enumerate(effects):
        faulty.append(replace(action, effects=effects[:i] + effects[i + 1 :]))
        opposite = replace(effect, result=~effect.result)
        faulty.append(replace(action, effects=(*effects[:i], opposite, *effects[i + 1 :])))
    actions.insert(position, rng.choice(faulty or [action]))
    return task.with_actions(actions)


def verdict_by_enumeration(model: Task, other: Task, limit: int) -> str | None:
    """Compare the plans of two tasks by visiting their states, with the simulator alone.

    Returns None if the fault has made the state space too large.
    """

    def label(task: Task, call: Call) -> Call:
        """Return the call as the original task names it, without an added ending or agent."""
        name = call.action
        if name not in other.domain.actions:
            name = name.rpartition("-")[0]
        has_agent = AGENT in task.domain.actions[call.action].parameters
        return Call(name, call.args[1:] if has_agent else call.args)

    def successors_in(task: Task) -> Callable[[State], set[tuple[Call, State]]]:
        grounder = Grounder(task.domain)
        world = task.world

        def successors(state: State) -> set[tuple[Call, State]]:
            return {(label(task, call), after) for call, after in grounder.successors(world, state)}

        return successors

    verdicts = []
    for leader, follower in ((model, other), (other, model)):
        leads = successors_in(leader)
        follows = successors_in(follower)
        nodes = [(leader.problem.init, frozenset([follower.problem.init]))]
        seen = set(nodes)
        verdict = "safe"
        for state, others in nodes:
            is_solved = leader.world.holds(leader.problem.goal, state, {})
            solved_too = (follower.world.holds(follower.problem.goal, s, {}) for s in others)
            if not others or (is_solved and not any(solved_too)):
                verdict = "unsafe"
                break
            if len(seen) > limit:
                return None
            answers = [answer for one in others for answer in follows(one)]
            for call, after in leads(state):
                node = after, frozenset(reached for same, reached in answers if same == call)
                if node not in seen:
                    seen.add(node)
                    nodes.append(node)
        verdicts.append(verdict)
    return relation(*verdicts)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument("--states", type=int, default=20_000)
    parser.add_argument("--timeout", type=float, default=60)
    options = parser.parse_args()
    tally: Counter[tuple[str, str]] = Counter()
    for folder in options.folders:
        files = folder / "domain.pddl", folder / "problem.pddl"
        task = Task(read_domain(*files), read_problem(files[1], files[0]))
        task = task.declaring(functions={}, derived={})
        is_large = has_more_states_than(task, options.states)
        for reencode in REENCODINGS:
            rng = Random(f"{folder.name} {reencode.__name__}")
            model = reencode(task, rng)
            if model is None:
                continue
            if not is_large:
                model = with_a_fault(model, rng)
            model = with_meaningless_predicates(model, rng)
            expected = (
                "equivalent" if is_large else verdict_by_enumeration(model, task, options.states)
            )
            if expected is None:
                continue
            started = time.perf_counter()
            report = compared(model, task, options.timeout)
            seconds = time.perf_counter() - started
            methods = {side.search.method for side in (report.forward, report.backward)}
            outcome = "agrees" if report.verdict == expected else report.verdict.upper()
            if is_large and report:
                outcome = "visited" if "exhausted" in methods else "proved"
            tally[reencode.__name__, outcome] += 1
            print(
                f"{folder.name} {reencode.__name__}: {outcome} ({expected}), {seconds:.1f} s",
                flush=True,
            )
    for (name, outcome), count in sorted(tally.items()):
        print(f"{name}: {count} {outcome}")


if __name__ == "__main__":
    main()
