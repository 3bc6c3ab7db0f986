"""Draw a small lifted domain that meets the learner's assumptions."""

from collections.abc import Sequence
from itertools import product
from random import Random

from consam.learning.settings import Settings
from consam.reference.logic import (
    TRUE,
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    forall,
)
from consam.reference.model import Action, Domain, Effect, Parameters, Signature


def random_signature(rng: Random, hierarchy: bool = False) -> Signature:
    types = dict.fromkeys(("ball", "room")[: rng.randint(1, 2)], ("object",))
    if hierarchy:
        for name in ("red", "small")[: rng.randint(1, 2)]:
            types[name] = (rng.choice(list(types)),)

    def typed(names: Sequence[str], fewest: int) -> Parameters:
        chosen = names[: rng.randint(fewest, len(names))]
        return tuple(Variable(name, rng.choice(list(types))) for name in chosen)

    return Signature(
        "random",
        types,
        dict(typed(["home"], 0)) if rng.randint(0, 1) else {},
        {p: typed(["?a", "?b"], p == "p") for p in "pqrs"[: rng.randint(2, 4)]},
        {name: typed(["?x", "?y"], 0) for name in ("act", "other")[: rng.randint(1, 2)]},
    )


def random_domain(
    rng: Random, settings: Settings, *, hierarchy: bool = False, equality: bool = False
) -> Domain:
    """Arguments may repeat or be constants, and a variable may have a parameter's type."""
    signature = random_signature(rng, hierarchy)
    drawer = Drawer(rng, signature, settings, equality)
    return Domain(signature, {name: drawer.action(name) for name in signature.actions})


class Drawer:
    """Draws the parts of actions. Each predicate has one result, so that no two can meet."""

    def __init__(
        self, rng: Random, signature: Signature, settings: Settings, equality: bool
    ) -> None:
        self.rng, self.signature = rng, signature
        self.settings, self.equality = settings, equality

    def action(self, name: str) -> Action:
        parameters = self.signature.actions[name]
        precondition = [self.requirement(parameters) for _ in range(self.rng.randint(0, 2))]
        precondition += self.equalities(parameters)
        effects = [e for p in self.signature.predicates for e in self.effects(p, parameters)]
        return Action(name, parameters, conjoin(precondition), tuple(effects))

    def requirement(self, parameters: Parameters) -> Formula:
        predicate = self.rng.choice(list(self.signature.predicates))
        found = self.quantified_literal(predicate, parameters, odds=4)
        return forall(*found) if found else TRUE

    def effects(self, predicate: str, parameters: Parameters) -> list[Effect]:
        found = self.rng.randint(0, 3) and self.quantified_literal(predicate, parameters, odds=2)
        if not found:
            return []
        variables, result = found
        antecedent = self.antecedent(parameters + variables)
        if isinstance(antecedent, Literal) and self.rng.randint(0, 3) == 3:
            return [Effect(result, antecedent, variables), Effect(~result, ~antecedent, variables)]
        tests = self.equalities(parameters + variables)
        return [Effect(result, conjoin([antecedent, *tests]), variables)]

    def antecedent(self, terms: Parameters) -> Formula:
        atoms = self.atoms(terms)
        clauses: list[list[Literal]] = []
        for _ in range(self.rng.randint(0, self.settings.n) if atoms else 0):
            if not (clauses and self.settings.disjunctive and self.rng.randint(0, 2)):
                clauses.append([])
            clauses[-1].append(self.signed(self.rng.choice(atoms)))
        return conjoin(map(disjoin, clauses))

    def quantified_literal(
        self, predicate: str, parameters: Parameters, odds: int
    ) -> tuple[Parameters, Literal] | None:
        """Draw a literal with its new variables. One argument in `odds` is a new variable."""
        variables: list[Variable] = []
        args = []
        for argument in self.signature.predicates[predicate]:
            options = self.fitting((*parameters, *variables), argument.type)
            room = len(variables) < self.settings.k
            if room and (not options or self.rng.randint(1, odds) == odds):
                type_ = self.rng.choice(sorted(self.signature.below(argument.type)))
                variables.append(Variable(f"?v{len(variables) + 1}", type_))
                options = [variables[-1].name]
            if not options:
                return None
            args.append(self.rng.choice(options))
        return tuple(variables), self.signed(Atom(predicate, tuple(args)))

    def equalities(self, terms: Parameters) -> list[Literal]:
        names = self.fitting(terms, "object")
        if not self.equality or len(names) < 2 or self.rng.randint(0, 1) == 0:
            return []
        return [self.signed(equal(*self.rng.sample(names, 2)).atom)]

    def atoms(self, terms: Parameters) -> list[Atom]:
        return [
            Atom(predicate, args)
            for predicate, arguments in self.signature.predicates.items()
            for args in product(*(self.fitting(terms, argument.type) for argument in arguments))
        ]

    def fitting(self, terms: Parameters, wanted: str) -> list[str]:
        typed = [*terms, *self.signature.constants.items()]
        return [name for name, type_ in typed if self.signature.fits(type_, wanted)]

    def signed(self, atom: Atom) -> Literal:
        return Literal(atom, self.rng.randint(0, 1) == 0)
