"""Declare the vocabulary of the proofs. Sorts are uninterpreted, so proofs cover every size."""

from collections.abc import Callable, Sequence
from typing import Any

import z3

Term = Any
"""A term or a formula of Z3."""

ACTION = z3.DeclareSort("Action")
LITERAL = z3.DeclareSort("Literal")
STATE = z3.DeclareSort("State")
TRIPLET = z3.DeclareSort("Triplet")
CANDIDATE = z3.DeclareSort("Candidate")
"""The antecedents that the learner considers, for whatever n it is given."""

BOOL = z3.BoolSort()
YES = z3.BoolVal(True)
NO = z3.BoolVal(False)

opposite = z3.Function("opposite", LITERAL, LITERAL)
positive = z3.Function("positive", LITERAL, BOOL)
true_in = z3.Function("true_in", STATE, LITERAL, BOOL)
satisfied_in = z3.Function("satisfied_in", STATE, CANDIDATE, BOOL)
has_conjunct = z3.Function("has_conjunct", CANDIDATE, LITERAL, BOOL)

in_data = z3.Function("in_data", TRIPLET, BOOL)
before = z3.Function("before", TRIPLET, STATE)
action_of = z3.Function("action_of", TRIPLET, ACTION)
after = z3.Function("after", TRIPLET, STATE)

NOW = z3.Const("now", STATE)
"""Any state. A formula that the code builds is translated as its truth in this one."""


def every(sort: Any, body: Callable[[Term], Term]) -> Term:
    variable = z3.FreshConst(sort)
    return z3.ForAll([variable], body(variable))


def some(sort: Any, body: Callable[[Term], Term]) -> Term:
    variable = z3.FreshConst(sort)
    return z3.Exists([variable], body(variable))


def for_some(variables: Sequence[Term], formula: Term) -> Term:
    return z3.Exists(list(variables), formula) if variables else formula


def is_a_state(state: Term) -> Term:
    """Literals come in pairs, and the state has just one of each pair."""
    return every(
        LITERAL,
        lambda l: z3.And(
            opposite(opposite(l)) == l,
            positive(opposite(l)) != positive(l),
            true_in(state, opposite(l)) != true_in(state, l),
        ),
    )
