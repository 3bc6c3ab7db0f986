"""A safe STRIPS learner to start from: python strips_learner.py DOMAIN TRAJECTORY...

It is the paper's learner for n = 0, and prints its model. It needs nothing from consam.
"""

import sys
from itertools import combinations, product
from pathlib import Path

from strips_reader import Atom, Typed, read_domain, read_steps

Step = tuple[set[Atom], Atom, set[Atom]]


def lifted_atoms(predicates: dict[str, Typed], parameters: Typed) -> list[Atom]:
    """List each predicate with the action's parameters as arguments, in every well-typed way."""
    atoms = []
    for name, arguments in predicates.items():
        options = [[p for p in parameters if parameters[p] == t] for t in arguments.values()]
        atoms += [(name, *choice) for choice in product(*options)]
    return atoms


def learn_action(name: str, parameters: Typed, atoms: list[Atom], steps: list[Step]) -> str:
    precondition, effects = [], []
    for atom in atoms:
        seen = set()
        for before, (_, *objects), after in steps:
            binding = dict(zip(parameters, objects, strict=True))
            grounded = tuple(binding.get(word, word) for word in atom)
            seen.add((grounded in before, grounded in after))
        for value, literal in ((True, f"({' '.join(atom)})"), (False, f"(not ({' '.join(atom)}))")):
            if all(old == value for old, _ in seen):  # it held before every step
                precondition.append(literal)
            if (not value, value) in seen:  # some step made it true
                effects.append(literal)
    # No step shows what happens if two arguments are one object, so that is forbidden.
    for one, two in combinations(parameters, 2):
        if parameters[one] == parameters[two]:
            precondition.append(f"(not (= {one} {two}))")
    declared = " ".join(f"{parameter} - {type_}" for parameter, type_ in parameters.items())
    return (
        f"(:action {name} :parameters ({declared})\n"
        f"  :precondition (and {' '.join(precondition)})\n"
        f"  :effect (and {' '.join(effects)}))\n"
    )


def learn(domain: str, trajectories: list[str]) -> str:
    """Return the learned domain as text. An action that was never observed is left out."""
    predicates, actions = read_domain(domain)
    steps = [step for path in trajectories for step in read_steps(path)]
    model = Path(domain).read_text().partition("(:action")[0]
    for name, parameters in actions.items():
        if own := [(before, call, after) for before, call, after in steps if call[0] == name]:
            model += learn_action(name, parameters, lifted_atoms(predicates, parameters), own)
    return model + ")"


if __name__ == "__main__":
    print(learn(sys.argv[1], sys.argv[2:]))
