"""One grounded action and Conditional-SAM in first-order logic, with no size fixed.

Fluents and candidates are uninterpreted sorts, so a proof covers any number of fluents and any
n. A literal is a fluent and a sign. A set is a Python function from its members to formulas.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import z3
from z3 import And, Implies, Not, Or

from consam.proofs.support.solvers import is_unsatisfiable, z3_says

Term = Any
Predicate = Callable[..., Term]

FLUENT, CANDIDATE, BOOL = z3.DeclareSort("Fluent"), z3.DeclareSort("Candidate"), z3.BoolSort()
SIGNS = z3.BoolVal(True), z3.BoolVal(False)
contains = z3.Function("contains", CANDIDATE, FLUENT, BOOL, BOOL)


def all_literals(body: Predicate) -> Term:
    fluent = z3.FreshConst(FLUENT)
    return z3.ForAll([fluent], And([body(fluent, sign) for sign in SIGNS]))


def all_candidates(body: Predicate) -> Term:
    candidate = z3.FreshConst(CANDIDATE)
    return z3.ForAll([candidate], body(candidate))


def any_state(name: str) -> Predicate:
    value = z3.Function(name, FLUENT, BOOL)
    return lambda *literal: value(literal[0]) == literal[1]


def satisfied(c: Term, state: Predicate) -> Term:
    return all_literals(lambda *m: Implies(contains(c, *m), state(*m)))


def part_of(c: Term, whole: Term) -> Term:
    return all_literals(lambda *m: Implies(contains(c, *m), contains(whole, *m)))


def successor(state: Predicate, fires: Predicate) -> Predicate:
    """As in PDDL, an add beats a delete."""
    add, delete = SIGNS
    return lambda f, sign: sign == Or(fires(f, add), And(state(f, add), Not(fires(f, delete))))


@dataclass(frozen=True)
class Real:
    """The real action. A negative control turns one assumption off."""

    one_antecedent: bool = True
    no_conflicts: bool = True
    no_noise: bool = True

    pre = z3.Function("real_pre", FLUENT, BOOL, BOOL)
    is_result = z3.Function("is_result", FLUENT, BOOL, BOOL)
    antecedent = z3.Function("antecedent", FLUENT, BOOL, CANDIDATE)
    second_antecedent = z3.Function("second_antecedent", FLUENT, BOOL, CANDIDATE)

    def permits(self, state: Predicate) -> Term:
        return all_literals(lambda *m: Implies(self.pre(*m), state(*m)))

    def fires(self, state: Predicate) -> Predicate:
        causes = (
            [self.antecedent] if self.one_antecedent else [self.antecedent, self.second_antecedent]
        )
        return lambda *m: And(self.is_result(*m), Or([satisfied(c(*m), state) for c in causes]))

    def behaves(self, state: Predicate) -> Term:
        """Where the action applies, it does not add and delete one fluent."""
        fires = self.fires(state)
        apart = all_literals(lambda f, sign: Not(And(fires(f, sign), fires(f, Not(sign)))))
        return Implies(And(self.no_conflicts, self.permits(state)), apart)

    def leads(self, before: Predicate, after: Predicate) -> Term:
        """The two states are an observed triplet."""
        outcome = successor(before, self.fires(before))
        exact = And(self.permits(before), all_literals(lambda *m: after(*m) == outcome(*m)))
        return And(self.behaves(before), Implies(self.no_noise, exact))


class Space(NamedTuple):
    """The three data structures of Algorithm 1."""

    pre: Predicate
    must_be_result: Predicate
    pos_ante: Predicate

    def observe(self, before: Predicate, after: Predicate) -> "Space":
        def pos_ante(c: Term, *m: Term) -> Term:
            rule_2 = And(Not(after(*m)), satisfied(c, before))
            rule_4 = And(after(*m), Not(before(*m)), Not(satisfied(c, before)))
            return And(self.pos_ante(c, *m), Not(rule_2), Not(rule_4))

        return Space(
            lambda *m: And(self.pre(*m), before(*m)),
            lambda *m: Or(self.must_be_result(*m), And(after(*m), Not(before(*m)))),
            pos_ante,
        )


START = Space(lambda *_: SIGNS[0], lambda *_: SIGNS[1], lambda *_: SIGNS[0])
ANY_SPACE = Space(
    z3.Function("pre", FLUENT, BOOL, BOOL),
    z3.Function("must_be_result", FLUENT, BOOL, BOOL),
    z3.Function("pos_ante", CANDIDATE, FLUENT, BOOL, BOOL),
)


@dataclass(frozen=True)
class Built:
    """The action that Algorithm 2 builds, in one state. A negative control drops a guard."""

    space: Space
    state: Predicate
    line_13: bool = True
    line_15: bool = True

    def possible(self, c: Term, *m: Term) -> Term:
        apart = all_literals(lambda *x: Not(And(contains(c, *x), self.space.pre(*x))))
        return And(self.space.pos_ante(c, *m), apart)  # line 6

    def all_possible(self, m: tuple[Term, ...], body: Predicate) -> Term:
        return all_candidates(lambda c: Implies(self.possible(c, *m), body(c)))

    def considered(self, *m: Term) -> Term:
        empty = all_candidates(lambda c: Not(self.space.pos_ante(c, *m)))
        return And(Not(self.space.pre(*m)), Not(empty))  # line 5

    def ante(self, *m: Term) -> Term:
        return self.all_possible(m, lambda c: satisfied(c, self.state))  # line 8

    def fires(self, *m: Term) -> Term:
        return And(self.considered(*m), self.space.must_be_result(*m), self.ante(*m))  # line 11

    def guard(self, *m: Term) -> Term:
        not_ante = self.all_possible(m, lambda c: Not(satisfied(c, self.state)))  # line 7
        single = self.all_possible(m, lambda c: self.all_possible(m, lambda d: c == d))
        seen = Implies(self.line_13, Or(single, self.state(*m), not_ante, self.ante(*m)))
        unseen = Implies(self.line_15, Or(self.state(*m), not_ante))
        return Implies(self.considered(*m), z3.If(self.space.must_be_result(*m), seen, unseen))

    def permits(self) -> Term:
        return all_literals(
            lambda *m: And(Implies(self.space.pre(*m), self.state(*m)), self.guard(*m))
        )


def proved(theorem: Term) -> bool:
    return is_unsatisfiable(_text(theorem))


def refuted(theorem: Term) -> bool:
    """Z3 gives a model in which it is false. Fixing four of each sort keeps that quick."""
    small = re.sub(r"\(declare-sort (\w+) 0\)", r"(define-sort \1 () (_ BitVec 2))", _text(theorem))
    return z3_says(small) == "sat"


def _text(theorem: Term) -> str:
    """The negation, as SMT-LIB."""
    solver = z3.Solver()
    solver.add(Not(theorem))
    return str(solver.to_smt2())
