"""Tell where one plan ends and the next starts, in a file that holds several."""

import re
from bisect import bisect
from collections.abc import Sequence
from itertools import groupby, pairwise

from consam.formats.plans.dialects import COST
from consam.formats.plans.scanning import Entry
from consam.reference.errors import InputError

_BETWEEN_PLANS = re.compile(
    rf"(?i);+ *(?:cost *= *{COST} *\(\w+ cost\)|plan found with metric|version lpg"
    r"|solution found\W*$|(?:plan|solution) *(?:number)? *[#:]? *(?:\d+|\b[a-z]) *:?$)"
)
"""The comments that planners, or people, put before or after a whole plan."""

_TOTAL = re.compile(
    rf"(?i);+ *(?:(?:total|plan)[ -])?(?:cost|length|makespan|metric(?:value)?) *[=:]? *{COST}$"
)
"""A comment that may sum up a whole plan, or only the steps so far."""

_COST_AFTER_A_STEP = re.compile(rf"(?i)\) *;+ *cost *= *{COST} *\(\w+ cost\)")

_STEP_NUMBER = re.compile(r"(?i)(?:step *)?(\d{1,9})\b")


def split_plans(plans: list[list[Entry]], lines: Sequence[str]) -> list[list[Entry]]:
    """Split the steps into plans, at the comments that planners put between plans.

    `lines` has the lines of the file, stripped. Only the last plan is used, so `InputError` is
    raised only if that one looks like two plans run together.
    """
    marks = [number for number, line in enumerate(lines, 1) if _BETWEEN_PLANS.match(line)]
    parted: list[list[Entry]] = []
    for plan in plans:
        runs = groupby(plan, lambda entry: bisect(marks, entry.line))
        parted += [list(run) for _, run in runs] or [[]]
    _refuse_totals_inside(parted[-1], lines)
    _refuse_new_numbering(parted[-1], lines)
    _refuse_new_times(parted[-1], lines)
    return parted


def _refuse_totals_inside(plan: Sequence[Entry], lines: Sequence[str]) -> None:
    totals = [
        number
        for earlier, later in pairwise(plan)
        for number in range(earlier.line + 1, later.line)
        if _TOTAL.match(lines[number - 1])
    ]
    step_lines = [entry.line for entry in plan[:-1]]
    totals += [number for number in step_lines if _COST_AFTER_A_STEP.search(lines[number - 1])]
    is_about_each_step = len(plan) > 2 and len(totals) == len(plan) - 1
    if totals and not is_about_each_step:
        cause = "this comment may end a plan, and steps follow; keep one plan, or drop the comment"
        raise InputError(cause, "", totals[0], 1)


def _refuse_new_times(plan: Sequence[Entry], lines: Sequence[str]) -> None:
    """Refuse time stamps that start, stop or fall back after a blank line."""
    for earlier, later in pairwise(plan):
        lines_between = lines[earlier.line : later.line - 1]
        if all(lines_between):
            continue
        if earlier.time is None or later.time is None:
            is_a_break = earlier.time != later.time
        else:
            is_a_break = later.time < earlier.time
        if is_a_break:
            cause = "the time stamps break off here; if a second plan starts here, keep one"
            raise InputError(cause, "", later.line, later.column)


def _refuse_new_numbering(plan: Sequence[Entry], lines: Sequence[str]) -> None:
    """Time stamps may come in any order, but plain numbers only count the steps."""
    previous = 0
    for entry in plan:
        label = _STEP_NUMBER.match(lines[entry.line - 1])
        if label is None or entry.time is not None:
            continue
        number = int(label[1])
        if number < previous:
            cause = f"step {number} follows {previous}; if a second plan starts here, keep one"
            raise InputError(cause, "", entry.line, entry.column)
        previous = number
