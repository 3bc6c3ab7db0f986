"""Read plans as planners print them, and write them."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from consam.formats.diagnostics import Diagnostic, Diagnostics
from consam.formats.fences import blocks
from consam.formats.ground import GroundReader
from consam.formats.plans.boundaries import split_plans
from consam.formats.plans.dialects import DIALECTS
from consam.formats.plans.scanning import scan
from consam.formats.plans.simultaneous import dependent_groups, order_matters
from consam.formats.sections import kinds_defined
from consam.formats.text import Source, load, name_of, position, reading, tidy
from consam.reference.errors import InputError, LimitError
from consam.reference.logic import conjuncts, substitute
from consam.reference.model import Action, Call, Domain, Objects, Problem, Signature, State
from consam.reference.semantics import World, bind
from consam.reference.trajectories import Step
from consam.simulation.explain import as_written, why_ill_defined
from consam.simulation.plans import run_plan

_NO_PLAN = re.compile(
    r"(?m)^[^()\n]*(?:no plan will solve it|problem (?:proven )?unsolvable|no solution|"
    r"stopped without finding a solution|plan not found|provably unsolvable|unsolvable problem)"
)
_SHOWN = 4


class PlanStep(NamedTuple):
    """Holds a checked call, where the file has it, and its time stamp if it has one."""

    call: Call
    line: int
    column: int
    time: float | None


def read_plan(
    source: Source,
    signature: Signature,
    objects: Objects | None,
    notes: list[Diagnostic] | None = None,
    doubtful: Collection[str] = (),
) -> list[PlanStep]:
    """Return the last plan of a file, in the order of its time stamps.

    A plan of no steps is a comment, never an empty file.
    """
    source = load(source)
    lines = [line.strip() for line in tidy(source.content).split("\n")]
    if any(lines) and all(line.startswith(";") for line in lines if line):
        return []
    with reading(source) as (text, faults):
        _refuse_other_files(text, signature.actions)
        _check_markdown(source.content, text, signature.actions, faults)
        *earlier, last = split_plans(scan(text, signature.actions, faults), lines)
        reader, plan = GroundReader(signature, objects, doubtful), []
        for words, line, column, time in last:
            faults.part_line = line
            with faults.caught():
                plan.append(PlanStep(reader.call(words, line, column), line, column, time))
        plan = _in_order(plan)
    if earlier and notes is not None:
        cause = f"the file holds {len(earlier) + 1} plans; the last is used"
        notes.append(Diagnostic(source.name, last[0].line if last else 0, 1, cause))
    return plan


def _refuse_other_files(text: str, actions: Collection[str]) -> None:
    """Refuse PDDL, a trajectory, and the log of a planner that found no plan."""
    if kinds_defined(text) or re.search(r"\(\s*:(?:init|state)\b", text):
        found = "PDDL" if kinds_defined(text) else "a trajectory"
        cause = f"expected a plan, found {found}; are the arguments swapped?"
        raise InputError(cause, "", *position(text, text.index("(")))
    failure = _NO_PLAN.search(text)
    if failure is None or any(re.search(dialect.opening, text, re.M) for dialect in DIALECTS):
        return
    # A planner may report that one attempt failed, and go on to find a plan.
    first_words = re.findall(r"(?m)^[ \t\d.:]*\( *([^\s()]+)", text)
    if not any(word in actions for word in first_words):
        cause = "this is the log of a planner that found no plan"
        raise InputError(cause, "", *position(text, failure.start()))


def _check_markdown(content: str, text: str, actions: Collection[str], faults: Diagnostics) -> None:
    """Reading the fenced block alone must lose no step."""
    content = tidy(content)
    found = blocks(content, pddl=False)
    if not found:
        return
    if len(found) > 1:
        cause = "a second fenced block; keep the whole plan in one"
        raise InputError(cause, "", position(content, found[1].start)[0], 1)
    outside = re.sub(r"(?s)(```|~~~).*?\1", lambda block: "\n" * block[0].count("\n"), content)
    for number, (line, kept) in enumerate(
        zip(outside.split("\n"), text.split("\n"), strict=False), 1
    ):
        step = re.fullmatch(r"[\s\d.:*-]*\(\s*([^\s()]+)[^()]*\)\s*", line.lower())
        if step and step[1] in actions and not kept.strip():
            faults.part_line = number
            faults.add(InputError("this step lies outside the fence; move it in", "", number, 1))


def _in_order(plan: list[PlanStep]) -> list[PlanStep]:
    """Sort the steps by their time stamps. If some have none, the rest must be in order."""
    if any(step.time is None for step in plan):
        stamped = [step for step in plan if step.time is not None]
        if _in_order(stamped) != stamped:
            bare = next(step for step in plan if step.time is None)
            cause = "the time stamps are out of order, and this step has none; give it one"
            raise InputError(cause, "", bare.line, bare.column)
        return _with_implied_times(plan)
    seen: set[float | None] = set()
    for earlier, step in pairwise(plan):
        seen.add(earlier.time)
        if step.time in seen and step.time != earlier.time:
            cause = f"time {step.time:g} comes again; if a second plan starts here, keep one"
            raise InputError(cause, "", step.line, step.column)
    return sorted(plan, key=lambda step: step.time or 0)


def _with_implied_times(plan: list[PlanStep]) -> list[PlanStep]:
    """Give a step without a stamp the time of the step before, if the two seem to share it.

    They do if they share a line, or if the next stamp leaves no whole number between the two.
    """
    timed = plan[:1]
    for index, step in enumerate(plan[1:], 1):
        previous = timed[-1]
        if step.time is None and previous.time is not None:
            later = (other.time for other in islice(plan, index, None) if other.time is not None)
            next_time = next(later, math.inf)
            if step.line == previous.line or next_time <= previous.time + 1:
                step = step._replace(time=previous.time)
        timed.append(step)
    return timed


def follow_plan(
    plan: Source, domain: Domain, problem: Problem, notes: list[Diagnostic] | None = None
) -> tuple[Step, ...]:
    """Return the steps of a plan. Each must apply, and those at one time in any order."""
    world = World(domain.signature, problem.objects)
    listed = read_plan(plan, domain.signature, problem.objects, notes)
    steps = tuple(run_plan(world, domain, (step.call for step in listed), problem.init))
    states = [problem.init, *(step.after for step in steps)]
    start = 0
    for time, run in groupby(listed, lambda step: step.time):
        together = list(run)
        if time is not None and len(together) > 1 and start < len(states):
            _require_any_order(world, domain, together, states[start], name_of(plan))
        start += len(together)
    if len(steps) < len(listed):
        call, line, column, _ = listed[len(steps)]
        because = _why_inapplicable(world, domain.actions[call.action], call, states[-1])
        cause = f"step {len(steps) + 1}, {call}, is not applicable: {because}"
        raise InputError(cause, name_of(plan), line, column)
    return steps


def _why_inapplicable(world: World, action: Action, call: Call, state: State) -> str:
    ill_defined = why_ill_defined(world, action, call.args, state)
    if ill_defined:
        return ill_defined
    binding = bind(action, call.args)
    unmet = next(p for p in conjuncts(action.precondition) if not world.holds(p, state, binding))
    return f"{str(as_written(substitute(unmet, binding)))[:200]} does not hold"


def _require_any_order(
    world: World, domain: Domain, together: Sequence[PlanStep], state: State, file: str
) -> None:
    """Refuse steps at one time, unless every order of them gives the same result."""
    for group in dependent_groups(world, domain, [step.call for step in together]):
        calls = [together[position].call for position in group]
        _, line, column, time = together[group[-1]]
        named = [str(call) for call in calls[:_SHOWN]]
        last = f"{len(calls) - _SHOWN} more" if len(calls) > _SHOWN else named.pop()
        subject = f"{', '.join(named)} and {last} are at time {time:g}"
        try:
            interfere = order_matters(world, domain, calls, state)
        except LimitError as error:
            cause = f"{subject}, and may interfere, but {error.cause}; order them"
            raise LimitError(cause, file, line, column) from None
        if interfere:
            cause = f"{subject}, and interfere: their order matters, so give them different times"
            raise InputError(cause, file, line, column)


def format_plan(plan: Iterable[Call]) -> str:
    return "".join(f"{call}\n" for call in plan) or "; the goal holds at the start\n"
