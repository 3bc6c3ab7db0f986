"""Encode formulas and actions in SMT-LIB, over one uninterpreted sort.

PDDL types may be empty or nested, and Z3 sorts may not. So each element has a `type`, which is
either a declared type or none; an element of no type is no object, and no quantifier sees it.
A state is a family of predicates with one name. Users' names never reach Z3.
"""

from collections.abc import Collection, Iterable, Sequence
from copy import copy

from consam.checkers.smt.arithmetic import Arithmetic, Symbols, UnboundedUpdateError
from consam.checkers.smt.solver import all_of, any_of, apply
from consam.reference.logic import (
    And,
    Comparison,
    Exists,
    Forall,
    Formula,
    Literal,
    Or,
    functions_in,
    subformulas,
    terms_in,
)
from consam.reference.model import Action, Effect, Parameters, Signature


class Encoder:
    """Writes formulas and actions in the symbols of one signature."""

    def __init__(self, signature: Signature, actions: Iterable[Action] = ()) -> None:
        self.signature = signature
        self.argument_types = self._argument_types(actions)
        self.extras: list[str] = []
        """The objects that have a symbol and are no constants. Only `FiniteEncoder` has any."""
        functions = signature.functions if signature.numeric else ()
        self._name_symbols(signature.below("object"), signature.predicates, functions)

    @property
    def arithmetic(self) -> Arithmetic:
        return Arithmetic(self)

    def about(self, actions: Iterable[Action] = (), formulas: Iterable[Formula] = ()) -> "Encoder":
        """Make an encoder that declares only the names that these actions and formulas touch."""
        actions = list(actions)
        formulas = [*formulas, *(formula for action in actions for formula in action.formulas())]
        variables = [variable for action in actions for variable in action.parameters]
        variables += [
            v for action in actions for effect in action.effects for v in effect.variables
        ]
        predicates = set[str]()
        functions = set[str]()
        terms = set[str]()
        for part in subformulas(*formulas):
            if isinstance(part, Literal):
                predicates.add(part.atom.predicate)
                terms.update(part.atom.args)
            elif isinstance(part, Forall | Exists):
                variables += part.variables
            elif isinstance(part, Comparison):
                functions |= functions_in(part)
                terms |= terms_in(part)
        for action in actions:
            if action.updates:
                variables += action.variables()
                functions |= action.functions()
                terms |= action.terms()
        predicates.discard("=")
        variables += [variable for name in functions for variable in self.signature.functions[name]]

        types = {self.signature.constants[term] for term in terms if not term.startswith("?")}
        types.update(*map(self.signature.below, {variable.type for variable in variables}))
        types.update(*(some for predicate in predicates for some in self.argument_types[predicate]))
        narrow = copy(self)
        narrow._name_symbols(types, predicates, functions)
        return narrow

    def _name_symbols(
        self, types: Collection[str], predicates: Iterable[str], functions: Iterable[str]
    ) -> None:
        constants = (name for name, type_ in self.signature.constants.items() if type_ in types)
        self.types = {name: f"t{i}" for i, name in enumerate(sorted(types))}
        self.constants = {name: f"c{i}" for i, name in enumerate(sorted(constants))}
        self.predicates = {name: f"p{i}" for i, name in enumerate(sorted(predicates))}
        self.functions = {name: f"f{i}" for i, name in enumerate(sorted(functions))}

    def _argument_types(self, actions: Iterable[Action]) -> dict[str, list[frozenset[str]]]:
        """Find the types that the arguments of a true atom may have: declared, or as added."""
        below = self.signature.below
        found = {p: [below(v.type) for v in vs] for p, vs in self.signature.predicates.items()}
        for action in actions:
            for effect in action.effects:
                types = dict(action.parameters + effect.variables)
                predicate, terms = effect.result.atom
                for i, term in enumerate(terms):
                    if effect.result.positive and term in types:
                        found[predicate][i] |= below(types[term])
        return found

    def declarations(self) -> str:
        """Declare the sorts, the objects, and the state `now`."""
        objects = [*self.constants.values(), *self.extras]
        facts = [f"(distinct {' '.join(g)})" for g in (objects, [*self.types.values()]) if g[1:]]
        facts += [self.is_of(c, [self.signature.constants[n]]) for n, c in self.constants.items()]
        facts += [self.has_type(extra, "object") for extra in self.extras]
        return "".join(
            [
                "(declare-sort Object 0)(declare-sort Type 0)(declare-fun type (Object) Type)",
                *(f"(declare-const {symbol} Type)" for symbol in self.types.values()),
                *(f"(declare-const {symbol} Object)" for symbol in objects),
                *(f"(assert {fact})" for fact in facts),
                self.declare_state("now"),
            ]
        )

    def declare_state(self, state: str) -> str:
        """Declare any state at all, in which ill-typed atoms are false."""
        commands = []
        for predicate, symbol in self.predicates.items():
            args, free = self._arguments(predicate), f"free-{state}-{symbol}"
            typed = map(self.is_of, args, self.argument_types[predicate])
            commands.append(f"(declare-fun {free} ({' Object' * len(args)}) Bool)")
            commands.append(
                self.define_predicate(predicate, state, all_of([*typed, apply(free, args)]))
            )
        return "".join(commands) + self.arithmetic.declare_state(state)

    def define_successor(self, state: str, action: Action, symbols: Symbols) -> str:
        """Define the atoms of the state that the action makes of `now`."""
        return "".join(
            self.define_predicate(
                p, state, self.after(p, self._arguments(p), action.effects, symbols)
            )
            for p in self.predicates
        )

    def after(
        self, predicate: str, args: Sequence[str], effects: Iterable[Effect], symbols: Symbols
    ) -> str:
        """State that the atom is true after these effects. An add beats a delete."""
        effects = [effect for effect in effects if effect.result.atom.predicate == predicate]
        adds = any_of(self.fires(e, args, symbols) for e in effects if e.result.positive)
        deletes = any_of(self.fires(e, args, symbols) for e in effects if not e.result.positive)
        return f"(or {adds} (and {self.atom(predicate, args)} (not {deletes})))"

    def declare_objects(self, names: Iterable[str]) -> str:
        """Declare symbols that stand for any element."""
        return "".join(f"(declare-const {name} Object)" for name in names)

    def permits(self, action: Action, symbols: Symbols, state: str = "now") -> str:
        typed = [self.has_type(symbols[name], type_) for name, type_ in action.parameters]
        conditions = action.well_defined, action.precondition
        return all_of([*typed, *(self.formula(part, symbols, state) for part in conditions)])

    def fires(
        self, effect: Effect, args: Sequence[str], symbols: Symbols, state: str = "now"
    ) -> str:
        """State that some instance of the effect fires on the atom with these arguments."""
        unbound, inner = dict(effect.variables), dict(symbols)
        tests = []
        for term, arg in zip(effect.result.atom.args, args, strict=True):
            if term in unbound:
                inner[term] = arg
                tests.append(self.has_type(arg, unbound.pop(term)))
            else:
                tests.append(f"(= {arg} {self.term(term, inner)})")
        rest = tuple(variable for variable in effect.variables if variable.name in unbound)
        return all_of([*tests, self.formula(Exists(rest, effect.antecedent), inner, state)])

    def formula(
        self, formula: Formula, symbols: Symbols, state: str = "now", depth: int = 0
    ) -> str:
        match formula:
            case Literal(atom, positive):
                text = self.atom(atom.predicate, [self.term(t, symbols) for t in atom.args], state)
                return text if positive else f"(not {text})"
            case Comparison():
                text = self.arithmetic.relation_holds(formula, symbols, state)
                return text if formula.positive else f"(not {text})"
            case And(parts):
                return all_of([self.formula(part, symbols, state, depth) for part in parts])
            case Or(parts):
                return any_of([self.formula(part, symbols, state, depth) for part in parts])
            case Forall() | Exists():
                return self._quantified(formula, symbols, state, depth)

    def _quantified(
        self, formula: Forall | Exists, symbols: Symbols, state: str, depth: int
    ) -> str:
        if not formula.variables:
            return self._instance(formula, [], symbols, state, depth)
        bound = [f"v{depth}-{i}" for i in range(len(formula.variables))]
        sorts = "".join(f"({name} Object)" for name in bound)
        body = self._instance(formula, bound, symbols, state, depth)
        return f"({'forall' if isinstance(formula, Forall) else 'exists'} ({sorts}) {body})"

    def _instance(
        self, formula: Forall | Exists, terms: Sequence[str], outer: Symbols, state: str, depth: int
    ) -> str:
        """Encode the body of a quantifier at these terms, with the tests of their types."""
        typed = all_of(map(self.has_type, terms, (v.type for v in formula.variables)))
        inner = {**outer, **dict(zip((v.name for v in formula.variables), terms, strict=True))}
        body = self.formula(formula.body, inner, state, depth + 1)
        return f"({'=>' if isinstance(formula, Forall) else 'and'} {typed} {body})"

    def pool(self, types: frozenset[str]) -> list[str]:
        """List the objects of these types, which only `FiniteEncoder` can do."""
        raise UnboundedUpdateError

    def atom(self, predicate: str, args: Sequence[str], state: str = "now") -> str:
        return apply("=" if predicate == "=" else f"{state}-{self.predicates[predicate]}", args)

    def has_type(self, symbol: str, type_: str) -> str:
        return self.is_of(symbol, self.signature.below(type_))

    def is_of(self, symbol: str, types: Iterable[str]) -> str:
        """State that the element is declared at exactly one of these types."""
        declared = self.types.keys() & types
        return any_of(f"(= (type {symbol}) {self.types[type_]})" for type_ in sorted(declared))

    def term(self, term: str, symbols: Symbols) -> str:
        return symbols[term] if term.startswith("?") else self.constants[term]

    def _arguments(self, predicate: str) -> list[str]:
        return [f"a{i}" for i in range(len(self.argument_types[predicate]))]

    def define_predicate(self, predicate: str, state: str, body: str) -> str:
        sorts = "".join(f"({arg} Object)" for arg in self._arguments(predicate))
        return f"(define-fun {state}-{self.predicates[predicate]} ({sorts}) Bool {body})"


def by_position(parameters: Parameters, prefix: str = "x") -> dict[str, str]:
    return {parameter.name: f"{prefix}{i}" for i, parameter in enumerate(parameters)}
