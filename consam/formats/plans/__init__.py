"""Read plans as planners print them, and write them."""

import re
from bisect import bisect
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

from consam.formats.diagnostics import Diagnostic, Diagnostics
from consam.formats.fences import blocks
from consam.formats.ground import GroundReader
from consam.formats.plans.dialects import DIALECTS
from consam.formats.plans.scanning import Entry, scan
from consam.formats.sections import kinds_defined
from consam.formats.text import Source, Text, load, name_of, position, reading, tidy
from consam.reference.errors import InputError
from consam.reference.logic import conjuncts, substitute
from consam.reference.model import Action, Call, Domain, Objects, Problem, Signature, State
from consam.reference.semantics import World, bind
from consam.reference.trajectories import Step
from consam.simulation.explain import as_written, why_ill_defined

_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_NO_PLAN = re.compile(
    r"(?m)^[^()\n]*(?:no plan will solve it|problem (?:proven )?unsolvable|no solution|"
    r"stopped without finding a solution|plan not found|provably unsolvable)"
)
_BETWEEN_PLANS = re.compile(
    r"(?i) *; *(?:cost = \d+ \(\w+ cost\)|plan found with metric|version lpg)"
)


class PlanStep(NamedTuple):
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
    """The last plan of a file, in the order of its time stamps.

    A plan of no steps is a comment, never an empty file.
    """
    source = load(source)
    source = Text(_COLOUR.sub("", source.content), source.name)
    lines = [line.strip() for line in tidy(source.content).split("\n")]
    if any(lines) and all(line.startswith(";") for line in lines if line):
        return []
    with reading(source) as (text, faults):
        if kinds_defined(text) or re.search(r"\(\s*:(?:init|state)\b", text):
            found = "PDDL" if kinds_defined(text) else "a trajectory"
            place = position(text, text.index("("))
            raise InputError(
                f"expected a plan, found {found}; are the arguments swapped?", "", *place
            )
        if (failure := _NO_PLAN.search(text)) and not any(
            re.search(d.opening, text, re.M) for d in DIALECTS
        ):
            cause = "this is the log of a planner that found no plan"
            raise InputError(cause, "", *position(text, failure.start()))
        _check_markdown(source.content, text, signature.actions, faults)
        *earlier, last = _parted(scan(text, signature.actions, faults), lines)
        reader, plan = GroundReader(signature, objects, doubtful), []
        for words, line, column, time in last:
            faults.part = line
            with faults.caught():
                plan.append(PlanStep(reader.call(words, line, column), line, column, time))
        plan = _in_order(plan)
    if earlier and notes is not None:
        cause = f"the file holds {len(earlier) + 1} plans; the last is used"
        notes.append(Diagnostic(source.name, last[0].line if last else 0, 1, cause))
    return plan


def _check_markdown(content: str, text: str, actions: Collection[str], faults: Diagnostics) -> None:
    """Reading the fenced block alone must lose no step."""
    if not (found := blocks(content := tidy(content), pddl=False)):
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
            faults.part = number
            faults.add(InputError("this step lies outside the fence; move it in", "", number, 1))


def _parted(plans: list[list[Entry]], lines: Sequence[str]) -> list[list[Entry]]:
    """Part plans that follow each other in one file, at the comments that planners put between."""
    marks = [number for number, line in enumerate(lines, 1) if _BETWEEN_PLANS.match(line)]
    if len(plans) > 1 or not plans[0]:
        return plans
    return [list(run) for _, run in groupby(plans[0], lambda entry: bisect(marks, entry.line))]


def _in_order(plan: list[PlanStep]) -> list[PlanStep]:
    if any(step.time is None for step in plan):
        stamped = [step for step in plan if step.time is not None]
        if _in_order(stamped) != stamped:
            bare = next(step for step in plan if step.time is None)
            cause = "the time stamps are out of order, and this step has none; give it one"
            raise InputError(cause, "", bare.line, bare.column)
        return [step._replace(time=None) for step in plan]
    seen: set[float | None] = set()
    for earlier, step in pairwise(plan):
        seen.add(earlier.time)
        if step.time in seen and step.time != earlier.time:
            cause = f"time {step.time:g} comes again; if a second plan starts here, keep one"
            raise InputError(cause, "", step.line, step.column)
    return sorted(plan, key=lambda step: step.time or 0)


def follow_plan(
    plan: Source, domain: Domain, problem: Problem, notes: list[Diagnostic] | None = None
) -> tuple[Step, ...]:
    """The steps of a plan. Each must be applicable, and those at one time must not interfere."""
    world = World(domain.signature, problem.objects)
    listed = read_plan(plan, domain.signature, problem.objects, notes)
    steps = tuple(world.run(domain, (step.call for step in listed), problem.init))
    states = [problem.init, *(step.after for step in steps)]
    for time, run in groupby(enumerate(listed[: len(states)]), lambda item: item[1].time):
        together = list(run) if time is not None else []
        for (_, one), (_, two) in combinations(together, 2):
            if _interfere(world, domain, states[together[0][0]], one.call, two.call):
                cause = (
                    f"{one.call} and {two.call} are both at time {time:g}, and interfere; "
                    f"order them"
                )
                raise InputError(cause, name_of(plan), two.line, two.column)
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


def _interfere(world: World, domain: Domain, state: State, one: Call, two: Call) -> bool:
    """Does their order matter?"""
    runs = (list(world.run(domain, order, state)) for order in ((one, two), (two, one)))
    return len({run[-1].after if len(run) == 2 else None for run in runs}) > 1


def format_plan(plan: Iterable[Call]) -> str:
    return "".join(f"{call}\n" for call in plan) or "; the goal holds at the start\n"
