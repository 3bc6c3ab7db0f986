"""Read and write plans."""

import re
from collections.abc import Iterable

from consam.formats import sexpr
from consam.formats.ground import GroundReader, words_of
from consam.formats.sexpr import Group, fault, show
from consam.formats.text import Source, Text, name_of, read_text, reading
from consam.reference.errors import InputError
from consam.reference.logic import Literal, conjuncts
from consam.reference.model import Call, Domain, Objects, Problem, Signature, Step
from consam.reference.semantics import World, bind

# Step numbers, time stamps and durations: `3.`, `step 3:`, `0.001:`, `[1.000]`.
_DECORATION = re.compile(r"step|:?\[?[\d.]*\]?[\d.]*")


def read_plan(source: Source, signature: Signature, objects: Objects) -> list[tuple[Call, int]]:
    """Each call with its line. A plan of no steps is a comment, never an empty file."""
    raw = source.content if isinstance(source, Text) else read_text(source)
    lines = [line.strip("\ufeff \t") for line in raw.splitlines()]
    if any(lines) and all(line.startswith(";") for line in lines if line):
        return []
    with reading(source) as text:
        reader = GroundReader(signature, objects)
        plan = []
        for node in sexpr.parse(text):
            if isinstance(node, Group):
                if node.head in ("define", ":trajectory") or not node.head:
                    raise fault(node, f"expected a plan, found {show(node)}; arguments swapped?")
                plan.append((reader.call(words_of(node), node.line), node.line))
            elif not _DECORATION.fullmatch(node):
                raise fault(node, f"expected an action in parentheses, found {show(node)}")
        return plan


def follow_plan(plan: Source, domain: Domain, problem: Problem) -> tuple[Step, ...]:
    """The steps of a plan, each of which must be applicable."""
    world = World(domain.signature, problem.objects)
    lines = read_plan(plan, domain.signature, problem.objects)
    steps = tuple(world.run(domain, (call for call, _ in lines), problem.init))
    if len(steps) < len(lines):
        (call, line), state = lines[len(steps)], steps[-1].after if steps else problem.init
        action = domain.actions[call.action]
        binding = bind(action, call.args)
        unmet = next(
            p for p in conjuncts(action.precondition) if not world.holds(p, state, binding)
        )
        text = str(unmet.bind(binding) if isinstance(unmet, Literal) else unmet)
        cause = f"step {len(steps) + 1}, {call}, is not applicable: {text[:200]} does not hold"
        raise InputError(cause, name_of(plan), line)
    return steps


def format_plan(plan: Iterable[Call]) -> str:
    return "".join(f"{call}\n" for call in plan) or "; the goal holds at the start\n"
