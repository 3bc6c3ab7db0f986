"""Restate a task in the PDDL that every planner reads: plain ASCII names, and no `either`."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from consam.formats.pddl_writer import format_domain, format_problem
from consam.reference.logic import (
    Atom,
    Exists,
    Forall,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    fold,
    fresh,
)
from consam.reference.model import (
    UPDATE_KINDS,
    Action,
    Call,
    Domain,
    Effect,
    Parameters,
    Problem,
    Signature,
)

_PLAIN = re.compile(r"\??[a-z][a-z0-9_-]*|=")
_RESERVED = {
    *("number", "either", "define", "total-cost", "total-time", "preference"),
    *("and", "or", "not", "imply", "forall", "exists", "when", *UPDATE_KINDS),
}


class PlainTask:
    """Holds the restated `domain` and `problem`, and translates plans back.

    Planners take only one parent for each type. So a union, or a type that is some type's second
    parent, becomes `object` and a predicate that never changes.
    """

    def __init__(self, domain: Domain, problem: Problem) -> None:
        signature = self._signature = domain.signature
        self._given = domain, problem
        self._names: dict[str, str] = {}
        self._tests: dict[str, str] = {}
        self._tree = replace(
            signature, types={t: parents[:1] for t, parents in signature.types.items()}
        )
        actions = {self._name(name): self._action(a) for name, a in domain.actions.items()}
        goal = self._formula(problem.goal)
        predicates = {
            self._name(p): self._declared(parameters)
            for p, parameters in signature.predicates.items()
        }
        init = {self._atom(atom) for atom in problem.init}
        for type_, test in self._tests.items():
            predicates[test] = (Variable("?x"),)
            members = (o for o, own in problem.objects.items() if signature.fits(own, type_))
            init |= {Atom(test, (self._name(o),)) for o in members}
        plain = Signature(
            self._name(signature.name),
            {self._name(t): (self._name(parent),) for t, (parent,) in self._tree.types.items()},
            {self._name(o): self._name(t) for o, t in signature.constants.items()},
            predicates,
            {name: action.parameters for name, action in actions.items()},
        )
        objects = {self._name(o): self._name(t) for o, t in problem.objects.items()}
        self.domain = Domain(plain, actions)
        self.problem = Problem(self._name(problem.name), objects, frozenset(init), goal)

    def restored(self, plan: Iterable[Call]) -> tuple[Call, ...]:
        """Return a plan of the restated task in the names of the original one."""
        original = {new: old for old, new in self._names.items()}
        return tuple(Call(original[c.action], tuple(original[a] for a in c.args)) for c in plan)

    @cached_property
    def _taken(self) -> set[str]:
        """Most tasks need no new name, and are never written out for this."""
        domain, problem = self._given
        text = format_domain(domain) + format_problem(problem, domain.signature)
        return set(re.findall(r"[^\s()]+", text))

    def _name(self, name: str) -> str:
        if name not in self._names:
            prefix = "?x" if name.startswith("?") else "x"
            plain = prefix + re.sub(r"[^a-z0-9]", "", name)
            is_plain = _PLAIN.fullmatch(name) and name not in _RESERVED
            self._names[name] = name if is_plain else self._fresh(plain)
        return self._names[name]

    def _fresh(self, name: str) -> str:
        name = fresh(name, self._taken)
        self._taken.add(name)
        return name

    def _needs_test(self, type_: str) -> bool:
        return type_.startswith("(") or self._tree.below(type_) != self._signature.below(type_)

    def _declared(self, variables: Parameters) -> Parameters:
        return tuple(
            Variable(self._name(v), "object" if self._needs_test(t) else self._name(t))
            for v, t in variables
        )

    def _typed(self, variables: Parameters) -> list[Literal]:
        """Return the tests that stand in for those types of the variables that planners lack."""
        tested = [(name, type_) for name, type_ in variables if self._needs_test(type_)]
        for _, type_ in tested:
            self._tests[type_] = self._tests.get(type_) or self._fresh("is-typed")
        return [Literal(Atom(self._tests[type_], (self._name(name),))) for name, type_ in tested]

    def _atom(self, atom: Atom) -> Atom:
        return Atom(self._name(atom.predicate), tuple(map(self._name, atom.args)))

    def _literal(self, literal: Literal) -> Literal:
        return Literal(self._atom(literal.atom), literal.positive)

    def _formula(self, formula: Formula) -> Formula:
        return fold(formula, self._literal, conjoin, disjoin, self._for_all, self._for_some)

    def _for_all(self, variables: Parameters, body: Formula) -> Formula:
        untyped = (~test for test in self._typed(variables))
        return Forall(self._declared(variables), disjoin([*untyped, body]))

    def _for_some(self, variables: Parameters, body: Formula) -> Formula:
        return Exists(self._declared(variables), conjoin([*self._typed(variables), body]))

    def _action(self, action: Action) -> Action:
        effects = (
            Effect(
                self._literal(effect.result),
                conjoin([*self._typed(effect.variables), self._formula(effect.antecedent)]),
                self._declared(effect.variables),
            )
            for effect in action.effects
        )
        precondition = conjoin(
            [*self._typed(action.parameters), self._formula(action.precondition)]
        )
        return Action(
            self._name(action.name), self._declared(action.parameters), precondition, tuple(effects)
        )
