"""Random ADL that need not meet any assumption, and small changes to it."""

from dataclasses import replace

from consam.checkers.conformance.generation.domains import Drawer, random_signature
from consam.learning.settings import Settings
from consam.reference.logic import TRUE, Variable, conjoin, disjoin, equal, exists, forall
from consam.reference.model import Action, Domain, Effect


class Wild(Drawer):
    """Draws formulas of any shape up to a depth, and effects that may meet."""

    def __init__(self, rng, signature, depth=2):
        super().__init__(rng, signature, Settings(2, 1), equality=True)
        self.depth = depth

    def formula(self, terms, depth):
        kind = self.rng.choice("llle" + "aoaofx" * (depth > 0))
        if kind in "ao":
            parts = [self.formula(terms, depth - 1) for _ in range(2)]
            return conjoin(parts) if kind == "a" else disjoin(parts)
        if kind in "fx":
            more = (self.variable(terms),)
            return (forall if kind == "f" else exists)(more, self.formula(terms + more, depth - 1))
        names = self.fitting(terms, "object")
        if kind == "e" and names:
            return self.signed(equal(*self.rng.choices(names, k=2)).atom)
        atoms = self.atoms(terms)
        return self.signed(self.rng.choice(atoms)) if atoms else TRUE

    def variable(self, terms):
        return Variable(f"?v{len(terms)}", self.rng.choice(list(self.signature.types)))

    def effect(self, parameters):
        more = (self.variable(parameters),) * self.rng.randint(0, 1)
        atoms = self.atoms(parameters + more)
        if not atoms:
            return ()
        antecedent = self.formula(parameters + more, self.rng.randint(0, self.depth))
        result = self.signed(self.rng.choice(atoms))
        return (Effect(result, self.rng.choice([TRUE, antecedent, antecedent]), more),)

    def action(self, name):
        parameters = self.signature.actions[name]
        effects = [e for _ in range(self.rng.randint(1, 3)) for e in self.effect(parameters)]
        return Action(name, parameters, self.formula(parameters, self.depth), tuple(effects))

    def mutated(self, action):
        extra, effects = self.formula(action.parameters, 1), action.effects
        return self.rng.choice(
            [
                replace(action, precondition=conjoin([action.precondition, extra])),
                replace(action, precondition=disjoin([action.precondition, extra])),
                replace(action, effects=effects[1:]),
                replace(action, effects=effects + self.effect(action.parameters)),
                replace(action, effects=effects[::-1]),
            ]
        )


def wild_domain(rng, depth=2):
    """Draw a domain with one action, `act`."""
    signature = random_signature(rng, hierarchy=rng.random() < 0.3)
    signature = replace(signature, actions={"act": signature.actions["act"]})
    wild = Wild(rng, signature, depth)
    return Domain(signature, {"act": wild.action("act")})
