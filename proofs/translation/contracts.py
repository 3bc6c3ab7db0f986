"""Give each helper of Algorithms 1 and 2 a meaning in logic, and a check of its code.

The proofs use the meaning. The check runs the very function that the algorithms call, on every
input over two fluents, against a truth that is written out here.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations, product
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import z3

from consam.proofs.translation import terms, values
from consam.proofs.translation.terms import CANDIDATE, LITERAL, NOW, YES, Term
from consam.proofs.translation.values import (
    Bag,
    Cnf,
    Conjunction,
    Formula,
    Given,
    Relation,
    Set,
    as_bag,
    is_term,
    require,
)
from consam.reference import algorithms, logic
from consam.reference.logic import Atom, Clause, Literal, Literals
from consam.reference.model import Action, Effect, Signature
from consam.reference.semantics import World

ALL_LITERALS = Set(LITERAL, lambda _: YES, frozen=True)
N = Given("n")
DISJUNCTIVE = Given("disjunctive")
_ALGORITHMS = algorithms.__name__

# The meanings


def _cnf(value: Any) -> Term:
    """Return the truth of a candidate or of a CNF, in the state `NOW`."""
    if is_term(value, CANDIDATE):
        return terms.satisfied_in(NOW, value)
    require(isinstance(value, Cnf), "a CNF of such a value")
    return value.truth


def _formula(value: Any) -> Term:
    """Return the truth of a literal or of a formula, in the state `NOW`."""
    if is_term(value, LITERAL):
        return terms.true_in(NOW, value)
    require(isinstance(value, Formula), "a formula of such a value")
    return value.truth


def _antecedents(literals: Any, n: Any, disjunctive: Any) -> Set:
    as_given = literals is ALL_LITERALS and n is N and disjunctive is DISJUNCTIVE
    require(as_given, "antecedents for other arguments than the caller's")
    # The helper may keep the set that it returns, as a cache does. So only a copy may be stored.
    return Set(CANDIDATE, lambda _: YES, shared=True)


def _holds(candidate: Any, literals: Any) -> Term:
    is_state = isinstance(literals, Set) and literals.state is not None
    require(is_term(candidate, CANDIDATE) and is_state, "such a call of holds")
    return terms.satisfied_in(literals.state, candidate)


def _conjunction(literals: Any) -> Conjunction:
    require(isinstance(literals, Set) and literals.sort == LITERAL, "such a conjunction")
    return Conjunction(Set.of(LITERAL, literals.has))


def _is_disjoint(candidate: Any, other: Any) -> Term:
    require(is_term(candidate, CANDIDATE) and isinstance(other, Conjunction), "such an isdisjoint")
    return lacks_all(candidate, other.literals.has)


def lacks_all(candidate: Term, among: Callable[[Term], Term]) -> Term:
    """Return the formula that no conjunct of the candidate is among these literals."""
    return terms.every(
        LITERAL, lambda l: z3.Not(z3.And(terms.has_conjunct(candidate, l), among(l)))
    )


def _effect(result: Any, antecedent: Any) -> values.Effect:
    require(is_term(result, LITERAL), "such a result")
    return values.Effect(result, _formula(antecedent))


def _action(name: Any, parameters: Any, precondition: Any, effects: Any) -> values.Action:
    def causes(effect: Any, literal: Term) -> Term:
        require(isinstance(effect, values.Effect), "such an effect")
        return z3.And(effect.result == literal, effect.fires)

    is_grounded = type(parameters) is tuple and not parameters
    require(is_term(name) and is_grounded and isinstance(effects, Bag), "such an action")
    fires = Relation.over([LITERAL], lambda l: effects.some(lambda effect: causes(effect, l)))
    return values.Action(name, _formula(precondition), fires)


# The checks

_ATOMS = Atom("p"), Atom("q")
_LITERALS = [Literal(atom, sign) for atom in _ATOMS for sign in (True, False)]
_SIMPLE: list[logic.Formula] = [logic.TRUE, logic.FALSE, *_LITERALS]
_STATES = [frozenset(map(Literal, _ATOMS, signs)) for signs in product((True, False), repeat=2)]
_WORLD = World(Signature("small", {}, {}, {"p": (), "q": ()}, {}), {})
CNF = frozenset[Clause]


def _subsets(items: Sequence[Any], most: int) -> Iterator[frozenset[Any]]:
    return (frozenset(c) for size in range(most + 1) for c in combinations(items, size))


@cache
def _cnfs(clauses: int) -> list[CNF]:
    """List the CNFs of up to so many clauses, empty clauses and tautologies included."""
    return list(_subsets(list(_subsets(_LITERALS, 4)), clauses))


def _where(cnf: CNF) -> set[Literals]:
    """Return the states over two fluents in which a CNF holds."""
    return {state for state in _STATES if all(clause & state for clause in cnf)}


def _atoms(state: Literals) -> frozenset[Atom]:
    return frozenset(literal.atom for literal in state if literal.positive)


def _where_formula(formula: logic.Formula) -> set[Literals]:
    """Return the states over two fluents in which the simulator finds a formula true."""
    return {state for state in _STATES if _WORLD.holds(formula, _atoms(state), {})}


def _lists_of_formulas() -> Iterable[tuple[logic.Formula, ...]]:
    pairs = list(combinations(_LITERALS, 2))
    formulas = [*_SIMPLE, *map(logic.And, pairs), *map(logic.Or, pairs)]
    return (parts for size in range(4) for parts in product(formulas, repeat=size))


def _check_antecedents(antecedents: Any) -> bool:
    """Check that just the CNFs within n are there, up to the n from which no more are added.

    So an antecedent without some of its conjuncts is an antecedent too.
    """

    def is_within(cnf: CNF, n: int, disjunctive: bool) -> bool:
        fluents = [{literal.atom for literal in clause} for clause in cnf]
        is_proper = all(0 < len(c) == len(f) for c, f in zip(cnf, fluents, strict=True))
        longest = n if disjunctive else 1
        return is_proper and sum(map(len, cnf)) <= n and all(len(c) <= longest for c in cnf)

    clauses = [clause for clause in _subsets(_LITERALS, 2) if is_within(CNF([clause]), 2, True)]
    cnfs = list(_subsets(clauses, len(clauses)))
    largest = sum(map(len, clauses))
    return all(
        antecedents(frozenset(_LITERALS), n, disjunctive)
        == {cnf for cnf in cnfs if is_within(cnf, n, disjunctive)}
        for n, disjunctive in product(range(largest + 2), (False, True))
    )


def _check_action(make: Any) -> bool:
    """Check that the simulator applies an action as the proofs assume: an add beats a delete."""
    for required, *conditions in product(_SIMPLE, repeat=3):
        effects = tuple(map(Effect, _LITERALS[:2], conditions))
        action = make("a", (), required, effects)
        for state in _STATES:
            adds, deletes = (state in _where_formula(condition) for condition in conditions)
            stays = _LITERALS[0] in state and not deletes
            expected = _atoms(state) - {_ATOMS[0]} | ({_ATOMS[0]} if adds or stays else set())
            applies = _WORLD.permits(action, (), _atoms(state))
            if applies != (state in _where_formula(required)):
                return False
            if _WORLD.successor(action, (), _atoms(state)) != expected:
                return False
    return make is Action


def require_no_size_in(helper: Any) -> None:
    """Refuse a helper of the algorithms that names a number above 1.

    A contract is checked on small inputs. Code that knows of a size may change its ways past it.
    """
    pending = [helper]
    seen = []
    while pending:
        function = inspect.unwrap(pending.pop())
        is_ours = inspect.isfunction(function) and function.__module__.startswith(_ALGORITHMS)
        if not is_ours or function in seen:
            continue
        seen.append(function)
        for value in _values_named_in(function):
            is_size = isinstance(value, int | float) and abs(value) > 1
            require(not is_size, f"whether {function.__name__} keeps its contract past {value}")
            pending.append(value)


def _values_named_in(function: FunctionType) -> Iterator[Any]:
    """Yield the constants, the defaults and the global values that a function uses."""
    pending: list[Any] = [
        function.__code__,
        function.__defaults__,
        *(function.__kwdefaults__ or {}).values(),
    ]
    while pending:
        value = pending.pop()
        if isinstance(value, CodeType):
            pending += value.co_consts
            pending += [function.__globals__.get(name) for name in value.co_names]
        elif isinstance(value, tuple | frozenset):
            pending += value
        elif isinstance(value, slice):
            pending += [value.start, value.stop, value.step]
        else:
            yield value


class Contract(NamedTuple):
    """Holds a helper's meaning in logic, and a check that its code has that meaning."""

    arguments: int
    meaning: Callable[..., Any]
    check: Callable[[Any], bool]
    takes_a_generator: bool = False
    """The check gives the helper an iterator, and so shows that one reading is enough."""

    def applied(self, args: Sequence[Any]) -> Any:
        require(len(args) == self.arguments, "a call with another number of arguments")
        return self.meaning(*args)


CONTRACTS = {
    "antecedents": Contract(3, _antecedents, _check_antecedents),
    "holds": Contract(
        2, _holds, lambda f: all(f(c, s) == (s in _where(c)) for c in _cnfs(3) for s in _STATES)
    ),
    "conjunction": Contract(
        1,
        _conjunction,
        lambda f: all(f(ls) == {frozenset([l]) for l in ls} for ls in _subsets(_LITERALS, 4)),
    ),
    "isdisjoint": Contract(2, _is_disjoint, lambda f: f is frozenset.isdisjoint),
    "negation": Contract(
        1,
        lambda c: Cnf(z3.Not(_cnf(c))),
        lambda f: all(_where(f(c)) == set(_STATES) - _where(c) for c in _cnfs(3)),
    ),
    "all_of": Contract(
        1,
        lambda cs: Cnf(as_bag(cs).every(_cnf)),
        lambda f: all(
            _where(f(iter(cs))) == set(_STATES).intersection(*map(_where, cs))
            for cs in _subsets(_cnfs(1), 3)
        ),
        takes_a_generator=True,
    ),
    "minimize": Contract(
        1, lambda c: Cnf(_cnf(c)), lambda f: all(_where(f(c)) == _where(c) for c in _cnfs(4))
    ),
    "formula": Contract(
        1,
        lambda c: Formula(_cnf(c)),
        lambda f: all(_where_formula(f(c)) == _where(c) for c in _cnfs(3)),
    ),
    "conjoin": Contract(
        1,
        lambda parts: Formula(as_bag(parts).every(_formula)),
        lambda f: all(
            _where_formula(f(parts)) == set(_STATES).intersection(*map(_where_formula, parts))
            for parts in _lists_of_formulas()
        ),
    ),
    "disjoin": Contract(
        1,
        lambda parts: Formula(as_bag(parts).some(_formula)),
        lambda f: all(
            _where_formula(f(parts)) == set[Literals]().union(*map(_where_formula, parts))
            for parts in _lists_of_formulas()
        ),
    ),
    "Effect": Contract(2, _effect, lambda f: f is Effect),
    "Action": Contract(4, _action, _check_action),
}
