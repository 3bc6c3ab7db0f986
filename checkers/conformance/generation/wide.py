"""Draw domains from the corners of the guarantee.

Types that no predicate takes, atoms whose arguments may not fit, variables that their literal
leaves out, tests of types, clauses, and names of variables that repeat and look like typed ones.
"""

from dataclasses import replace
from itertools import product
from random import Random

from consam.checkers.conformance.generation.domains import Drawer, random_signature
from consam.learning.settings import Settings
from consam.reference.logic import (
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    forall,
    free_in_any,
    fresh,
    negate,
    type_test,
)
from consam.reference.model import Domain, Effect, Parameters, Signature


def wide_signature(rng: Random) -> Signature:
    signature = random_signature(rng, hierarchy=rng.random() < 0.6)
    types = {
        **signature.types,
        **({"idle": (rng.choice([*signature.types, "object"]),)} if rng.random() < 0.5 else {}),
    }
    actions = {
        name: tuple(
            Variable(
                f"{v.name}-{rng.choice(list(types))}" if rng.random() < 0.3 else v.name,
                rng.choice([v.type, *types, "object"]),
            )
            for v in parameters
        )
        for name, parameters in signature.actions.items()
    }
    return replace(signature, types=types, actions=actions)


def wide_promise(rng: Random, signature: Signature) -> Settings:
    def listing(names: list[str]) -> dict[str, list[str]]:
        chosen = (action for action in signature.actions if rng.random() < 0.3)
        return {action: rng.sample(names, rng.randint(0, 1)) for action in chosen}

    n, k = rng.choice([0, 1, 1, 2]), rng.choice([0, 1, 1, 2])
    universal, antecedents = listing(list(signature.types)), listing(list(signature.predicates))
    return Settings(n, k, universal, rng.random() < 0.3, antecedents, rng.choice([1, 1, 2]))


def wide_domain(rng: Random, signature: Signature, settings: Settings) -> Domain:
    actions = {
        name: _WideDrawer(rng, signature, settings, name).action(name) for name in signature.actions
    }
    return Domain(signature, actions)


class _WideDrawer(Drawer):
    """Draws random actions from the whole promise, which is wider than the paper's."""

    def __init__(self, rng: Random, signature: Signature, settings: Settings, action: str) -> None:
        super().__init__(rng, signature, settings, equality=True)
        self.types = settings.variable_types(action, signature)
        self.count = settings.variable_count(action) if self.types else 0
        self.ill_typed = settings.tells_types(action) and not settings.uniform
        self.listed = settings.antecedents.get(action, signature.predicates)

    def variables(self, parameters: Parameters) -> Parameters:
        found: list[Variable] = []
        for _ in range(self.rng.randint(0, self.count)):
            name = self.rng.choice(["?v", f"?v-{self.rng.choice(self.types)}"])
            found.append(
                Variable(fresh(name, dict((*parameters, *found))), self.rng.choice(self.types))
            )
        return tuple(found)

    def requirement(self, parameters: Parameters) -> Formula:
        variables = self.variables(parameters)
        terms = parameters + variables
        atoms = self.any_atoms(terms, self.ill_typed)
        size = self.rng.randint(1, self.settings.clauses) if atoms else 0
        parts = [*(self.signed(self.rng.choice(atoms)) for _ in range(size)), *self.tests(terms)]
        if self.settings.uniform:
            variables = tuple(v for v in variables if v.name in free_in_any(parts))
        return forall(variables, disjoin(parts)) if parts else TRUE

    def effects(self, predicate: str, parameters: Parameters) -> list[Effect]:
        """Draw effects: with no equality under `uniform`, and perhaps several if n = 0."""
        if not self.settings.uniform:
            return super().effects(predicate, parameters)
        count = self.rng.randint(0, 1 if self.settings.n else 3)
        drawn = filter(
            None, (self.quantified_literal(predicate, parameters, 2) for _ in range(count))
        )
        return [Effect(result, self.antecedent(parameters + vs), vs) for vs, result in drawn]

    def quantified_literal(
        self, predicate: str, parameters: Parameters, odds: int
    ) -> tuple[Parameters, Literal] | None:
        variables = self.variables(parameters)
        atoms = [
            a for a in self.any_atoms(parameters + variables, False) if a.predicate == predicate
        ]
        if not atoms:
            return None
        atom = self.rng.choice(atoms)
        return tuple(v for v in variables if v.name in atom.args), self.signed(atom)

    def antecedent(self, terms: Parameters) -> Formula:
        return conjoin([super().antecedent(terms), *self.tests(terms)])

    def tests(self, terms: Parameters) -> list[Formula]:
        if not (self.ill_typed and terms and self.signature.types) or self.rng.random() < 0.8:
            return []
        test = type_test(self.rng.choice(terms).name, self.rng.choice(list(self.signature.types)))
        return [self.rng.choice([test, negate(test)])]

    def atoms(self, terms: Parameters) -> list[Atom]:
        return [
            atom for atom in self.any_atoms(terms, self.ill_typed) if atom.predicate in self.listed
        ]

    def any_atoms(self, terms: Parameters, ill_typed: bool) -> list[Atom]:
        def options(wanted: str) -> list[str]:
            near = [
                name for name, type_ in terms if ill_typed and self.signature.overlap(type_, wanted)
            ]
            return list(dict.fromkeys([*self.fitting(terms, wanted), *near]))

        return [
            Atom(predicate, args)
            for predicate, parameters in self.signature.predicates.items()
            for args in product(*(options(parameter.type) for parameter in parameters))
        ]
