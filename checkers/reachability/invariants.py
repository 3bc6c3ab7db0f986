"""Prove invariants with Z3: drop guesses until the rest are inductive together (Houdini)."""

from collections.abc import Sequence
from itertools import compress

from consam.checkers.reachability.candidates import always_holds, guess_invariants
from consam.checkers.reachability.grounding import walk
from consam.checkers.smt.encoding import Encoder, by_position
from consam.checkers.smt.solver import Solver, all_of, any_of
from consam.reference.logic import Forall, Formula, literals_in
from consam.reference.model import Action, Domain, Problem
from consam.reference.semantics import World
from consam.system.deadline import Deadline


def find_invariants(
    domain: Domain, problem: Problem, deadline: Deadline, hints: Sequence[Formula] = ()
) -> list[Formula]:
    """Closed formulas that hold in every state that the domain can reach.

    Each holds at the start, by the simulator, and together they survive every action, by Z3.
    """
    world, guessing = World(domain.signature, problem.objects), deadline.share(0.4)
    samples, sampling = [problem.init], guessing.share(0.3)
    for i, step in enumerate(walk(domain, world, problem.init, 60, seed=0)):
        samples += [step.after] * (i % 6 == 5)
        if sampling.passed:
            break
    guesses = guess_invariants(world, samples, guessing.share(0.7))
    guesses += [h for h in hints if not guessing.passed and always_holds(world, h, [problem.init])]
    return inductive_part(domain, guesses, deadline)


def inductive_part(domain: Domain, guesses: Sequence[Formula], deadline: Deadline) -> list[Formula]:
    """A subset that every action preserves: the largest, if Z3 answers in time."""
    encoder = Encoder(domain.signature, domain.actions.values())
    steps = [_Step(encoder, action, guesses) for action in domain.actions.values()]
    alive, settled = set(range(len(guesses))), False
    while not settled:
        settled = True
        for step in steps:
            while broken := step.broken(alive, deadline):
                alive -= broken
                settled = False
    return [guesses[i] for i in sorted(alive)]


class _Step:
    """Asks whether one action can lead from a state where the guesses hold to one where not."""

    def __init__(self, encoder: Encoder, action: Action, guesses: Sequence[Formula]) -> None:
        symbols = by_position(action.parameters)
        widest = max((len(g.variables) for g in guesses if isinstance(g, Forall)), default=0)
        self.solver = Solver(
            encoder.declarations()
            + encoder.declare_objects([*symbols.values(), *(f"w{i}" for i in range(widest))])
            + encoder.define_successor("next", action, symbols)
        )
        self.solver.add(encoder.permits(action, symbols))
        self.before = [encoder.formula(guess, {}) for guess in guesses]
        touched = {effect.result.atom.predicate for effect in action.effects}
        at_risk = [
            i
            for i, guess in enumerate(guesses)
            if any(literal.atom.predicate in touched for literal in literals_in(guess))
        ]
        breaches = self.solver.flags([_breach(encoder, guesses[i]) for i in at_risk])
        self.breaches = dict(zip(at_risk, breaches, strict=True))

    def broken(self, alive: set[int], deadline: Deadline) -> set[int]:
        """Some guesses that may fail. The set is empty only if all are proved to survive."""
        flags = {i: flag for i, flag in self.breaches.items() if i in alive}
        if not flags:
            return set()
        with self.solver.assuming(*(self.before[i] for i in sorted(alive))):
            self.solver.add(any_of(map(str, flags.values())))
            answer = self.solver.satisfiable(deadline)
            if answer is None:
                return set(flags)
            values = self.solver.values(list(flags.values())) if answer else []
            return set(compress(flags, values)) or (set(flags) if answer else set())


def _breach(encoder: Encoder, guess: Formula) -> str:
    variables, body = (guess.variables, guess.body) if isinstance(guess, Forall) else ((), guess)
    witness = by_position(variables, "w")
    typed = [encoder.has_type(witness[name], type_) for name, type_ in variables]
    return all_of([*typed, f"(not {encoder.formula(body, witness, 'next')})"])
