"""Encode every real action within a promise at once, with a selector bit for each literal.

The promise is what the options of `learn` assume of the real domain. Formulas are SMT-LIB text.
This is written from docs/guarantee.md, whose numbered conditions the comments cite. It shares no
code with the learner.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

from consam.proofs.support.circuit import YES, Circuit, both, every, implies, no, some
from consam.proofs.support.symbolic_state import SymbolicState
from consam.reference.logic import Atom, Binding, Literal, Variable, equal
from consam.reference.model import Action, Parameters, Signature
from consam.reference.trajectories import Trajectory


class Promise(NamedTuple):
    """Holds the options of `learn`, for one action."""

    n: int
    k: int
    universal: Collection[str] | None = None
    antecedents: Collection[str] | None = None
    disjunctive: bool = False
    clauses: int = 1
    uniform: bool = False
    paper: bool = False
    """The paper's narrower class: no test of equality or type, at most one variable of a type,
    and each variable of a precondition in its literal."""


class _IsA(NamedTuple):
    """Stands for the test that a term is of a type, or that it is not."""

    term: str
    type: str
    positive: bool


_Selection = dict[Literal | _IsA, str]
"""A bit for each thing that may be there."""


class _Clause(NamedTuple):
    """Holds a universal clause that the precondition has if the bit `present` is true."""

    present: str
    variables: Parameters
    parts: _Selection


class _Effect(NamedTuple):
    """Holds a conditional effect that the action has if the bit `present` is true."""

    present: str
    variables: Parameters
    result: Literal
    tests: _Selection
    antecedent: list[_Selection]
    """One conjunction; or, if antecedents are disjunctive, each clause."""


class AnyAction:
    """Encodes any action within the promise. Each value of the selector bits gives one.

    A precondition has one clause for each list of variables. That loses nothing: if an action
    forbids a call by some clause, then so does the action that keeps only that clause, and it
    replays the same data.
    """

    def __init__(
        self, signature: Signature, parameters: Parameters, promise: Promise, circuit: Circuit
    ) -> None:
        self.signature = signature
        self.parameters = parameters
        self.promise = promise
        self.circuit = circuit
        self.typed = (promise.k > 0 or bool(promise.universal)) and not promise.uniform  # 7
        self.equalities = self._select(self._equalities(()) if promise.uniform else ())
        """Conjuncts of the precondition. With `uniform`, equality is tested nowhere else."""
        self.clauses = [self._clause(variables) for variables in self._quantifiers()]
        self.effects = [
            self._effect(variables, literal)
            for variables in self._quantifiers()
            # 5: no ill-typed atom is added
            for literal in self._literals(variables, ill_typed=False)
            if _uses_all(literal, variables)  # 4
        ]

    def _quantifiers(self) -> Iterator[Parameters]:
        """Yield each list of at most k variables, of the types that are listed (4 and 6)."""
        listed = self.promise.universal
        widest_types = ["object"] if listed is None else listed
        most = self.promise.k if listed is None else max(self.promise.k, 1)
        types = sorted({type_ for top in widest_types for type_ in self.signature.below(top)})
        choose = combinations if self.promise.paper else combinations_with_replacement
        for size in range(most + 1):
            for chosen in choose(types, size):
                yield tuple(Variable(f"?{i}", type_) for i, type_ in enumerate(chosen))

    def _literals(self, variables: Parameters, ill_typed: bool) -> list[Literal]:
        """List the literals over the action's terms and these variables.

        With `ill_typed`, a term's type need only overlap that of the predicate's parameter.
        """
        signature = self.signature
        agree = self.signature.overlap if ill_typed else self.signature.fits
        terms = [*self.parameters, *variables, *signature.constants.items()]
        return [
            Literal(Atom(predicate, args), sign)
            for predicate, parameters in signature.predicates.items()
            for args in product(
                *([t for t, own in terms if agree(own, p.type)] for p in parameters)
            )
            for sign in (True, False)
        ]

    def _equalities(self, variables: Parameters) -> list[Literal]:
        pairs = combinations([*dict(self.parameters + variables), *self.signature.constants], 2)
        return [Literal(equal(a, b).atom, sign) for a, b in pairs for sign in (True, False)]

    def _tests(self, variables: Parameters) -> _Selection:
        """Select tests of equality and of types, which count towards no limit."""
        if self.promise.paper or self.promise.uniform:
            return {}
        terms = list(dict(self.parameters + variables))
        tests: list[Literal | _IsA] = list(self._equalities(variables))
        tests += [
            _IsA(*test)
            for test in product(terms, self.signature.types, (True, False))
            if self.typed
        ]
        return self._select(tests)

    def _select(self, options: Iterable[Literal | _IsA]) -> _Selection:
        return {option: self.circuit.bit() for option in options}

    def _clause(self, variables: Parameters) -> _Clause:
        """Select a clause of at most M literals (2)."""
        literals = self._select(
            literal
            for literal in self._literals(variables, self.typed)
            if _uses_all(literal, variables) or not self.promise.paper
        )
        self.circuit.require(self.circuit.at_most(self.promise.clauses, list(literals.values())))
        present = some(literals.values()) if self.promise.paper else self.circuit.bit()
        if self.promise.uniform:  # each variable is used
            for variable in variables:
                using = (
                    b
                    for p, b in literals.items()
                    if isinstance(p, Literal) and _uses_all(p, (variable,))
                )
                present = both(present, some(using))
        return _Clause(present, variables, literals | self._tests(variables))

    def _effect(self, variables: Parameters, result: Literal) -> _Effect:
        """Select an antecedent of at most n literals, of the listed predicates (3 and 6)."""
        n = self.promise.n
        listed = self.promise.antecedents
        literals = [
            p
            for p in self._literals(variables, self.typed)
            if n and (listed is None or p.atom.predicate in listed)
        ]
        antecedent = [self._select(literals) for _ in range(n if self.promise.disjunctive else 1)]
        self.circuit.require(
            self.circuit.at_most(n, [bit for part in antecedent for bit in part.values()])
        )
        return _Effect(self.circuit.bit(), variables, result, self._tests(variables), antecedent)

    def permits(self, world: SymbolicState, binding: Binding) -> str:
        """Return the formula that the precondition holds of a call, in this state."""
        clauses = every(
            implies(both(clause.present, typed), _any(clause.parts, world, inner))
            for clause in self.clauses
            for typed, inner in world.bindings(clause.variables, binding)
        )
        return both(clauses, _all(self.equalities, world, binding))

    def causes(
        self, world: SymbolicState, binding: Binding
    ) -> tuple[dict[Literal, list[str]], str]:
        """Return when each grounded result comes about, and whether the promise is kept here."""
        aimed: dict[Literal, list[str]] = defaultdict(list)
        fired: dict[Literal, list[str]] = defaultdict(list)
        for effect in self.effects:
            for typed, inner in world.bindings(effect.variables, binding):
                aims = self.circuit.named(
                    both(effect.present, typed, _all(effect.tests, world, inner))
                )
                if self.promise.disjunctive:
                    holds = every(
                        implies(some(c.values()), _any(c, world, inner)) for c in effect.antecedent
                    )
                else:
                    holds = _all(effect.antecedent[0], world, inner)
                aimed[effect.result.bind(inner)].append(aims)
                fired[effect.result.bind(inner)].append(self.circuit.named(both(aims, holds)))
        if self.promise.n == 0 and not self.promise.paper:
            return fired, YES  # effects that meet then always do so, and the add always wins
        one_antecedent = every(self.circuit.at_most(1, effects) for effects in aimed.values())  # 3
        apart = every(
            no(both(some(adds), some(fired.get(~r, ())))) for r, adds in fired.items() if r.positive
        )  # 5
        return fired, both(one_antecedent, apart)


def _uses_all(literal: Literal, variables: Parameters) -> bool:
    return all(variable.name in literal.atom.args for variable in variables)


def _value(part: Literal | _IsA, world: SymbolicState, binding: Binding) -> str:
    if isinstance(part, Literal):
        return world.holds(part, binding)
    is_a = world.is_a(binding[part.term], part.type)
    return is_a if part.positive else no(is_a)


def _any(parts: _Selection, world: SymbolicState, binding: Binding) -> str:
    """Return the formula that some selected part holds."""
    return some(both(bit, _value(part, world, binding)) for part, bit in parts.items())


def _all(parts: _Selection, world: SymbolicState, binding: Binding) -> str:
    """Return the formula that every selected part holds."""
    return every(implies(bit, _value(part, world, binding)) for part, bit in parts.items())


class Question(NamedTuple):
    """Holds the two SMT-LIB scripts that together decide whether a model is safe."""

    explained: str
    """Satisfiable if some real action within the promise replays the data."""
    unsafe: str
    """Satisfiable if one of those disagrees with the model."""


def question(
    signature: Signature, promise: Promise, data: Sequence[Trajectory], model: Action, size: int
) -> Question:
    """Build the two queries, about the universes of up to `size` objects besides the constants."""
    circuit = Circuit()
    real = AnyAction(signature, model.parameters, promise, circuit)
    for objects, step in [(run.objects, s) for run in data for s in run.steps]:  # 1
        world = SymbolicState.known(signature, objects, step.before, circuit)
        binding: Binding = dict(zip(dict(model.parameters), step.call.args, strict=True))
        causes, behaves = real.causes(world, binding)
        atoms = sorted({result.atom for result in causes} | step.before | step.after)
        outcome = (
            world.after(causes, a) if a in step.after else no(world.after(causes, a)) for a in atoms
        )
        circuit.require(every([real.permits(world, binding), behaves, *outcome]))
    explained = circuit.script()
    world = SymbolicState.unknown(signature, size, circuit)
    disagreements = []
    for typed, binding in world.bindings(model.parameters, {}):
        fresh = [o for o in dict.fromkeys(binding.values()) if o not in signature.constants]
        if fresh != [f"#{i}" for i in range(len(fresh))]:
            continue  # the unknown objects are interchangeable
        causes, behaves = real.causes(world, binding)
        predicted = world.causes(model, binding)
        differ = (
            f"(xor {world.after(causes, a)} {world.after(predicted, a)})" for a in world.atoms
        )
        wrong = some([no(real.permits(world, binding)), both(behaves, some(differ))])
        disagreements.append(both(typed, world.holds(model.precondition, binding), wrong))
    return Question(explained, circuit.script(some(disagreements)))
