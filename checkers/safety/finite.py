"""Search growing finite universes for the smallest counterexample."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress, product

from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.counterexample import Counterexample, replay_in
from consam.checkers.safety.query import SafetyQuery, safety_query
from consam.checkers.safety.values import plain_values, with_zeros
from consam.checkers.smt.solver import Solver, any_of, apply
from consam.extensions.numbers import Value
from consam.extensions.numeric_world import world_of
from consam.reference.logic import Atom, Formula, fresh
from consam.reference.model import Call
from consam.system.deadline import Deadline


def smallest_counterexample(
    pair: Pair,
    action: str,
    deadline: Deadline,
    sizes: range,
    distinct: bool = False,
    known: Sequence[Formula] = (),
) -> tuple[Counterexample | None, int | None]:
    """One with the fewest objects, then the fewest true atoms; and the largest size cleared.

    Sizes do not count the constants. With `distinct`, no two arguments are one object.
    """
    cleared = None
    for size in sizes:
        query = safety_query(pair, action, size, known)
        solver = Solver(query.declarations)
        solver.add(query.permitted, any_of(query.failures))
        if distinct:
            solver.add(apply("distinct", query.arguments))
        answer = solver.satisfiable(deadline)
        if answer is False:
            cleared = size
            continue
        found = answer and _read_model(solver, query, deadline)
        if not found:
            break
        objects, state, args = found
        world, call = world_of(pair.signature, objects), Call(action, args)
        state = with_zeros(state, world, query.encoder.functions)
        if (confirmed := replay_in(pair, world, state, call)) is None:
            raise RuntimeError(f"Z3 and the simulator disagree on {action}; please report this")
        return confirmed, cleared
    return None, cleared


def _read_model(
    solver: Solver, query: SafetyQuery, deadline: Deadline
) -> tuple[dict[str, str], frozenset[Atom], tuple[str, ...]] | None:
    """The atoms of predicates that the query lacks do not matter, and are left false."""
    encoder = query.encoder
    everything = encoder.pool(encoder.signature.below("object"))
    atoms = [
        Atom(predicate, args)
        for predicate in encoder.predicates
        for args in product(*map(encoder.pool, encoder.places[predicate]))
    ]
    typings = list(product(encoder.extras or (), encoder.types))
    arguments = list(product(query.arguments, everything))
    flags = [
        solver.flags([encoder.atom(*atom) for atom in atoms]),
        solver.flags([encoder.is_of(extra, [type_]) for extra, type_ in typings]),
        solver.flags([f"(= {argument} {symbol})" for argument, symbol in arguments]),
    ]
    if not solver.satisfiable(deadline):
        return None
    values = [solver.values(group) for group in flags]
    fewest = 0  # bisect on the number of true atoms
    while fewest < sum(values[0]):
        limit = min((fewest + sum(values[0])) // 2, 2 * fewest + 4)
        with solver.assuming(solver.at_most(flags[0], limit)):
            if solver.satisfiable(deadline.half()):
                values = [solver.values(group) for group in flags]
            else:
                fewest = limit + 1

    settled = (
        f if true else f"(not {f})"
        for group in zip(flags, values, strict=True)
        for f, true in zip(*group, strict=True)
    )
    if (numbers := plain_values(solver, encoder, settled, deadline)) is None:
        return None

    names = {symbol: name for name, symbol in encoder.constants.items()}
    objects: dict[str, str] = {}
    count: Counter[str] = Counter()
    for extra, type_ in compress(typings, values[1]):
        count[type_] += 1
        names[extra] = fresh(
            f"{type_}{count[type_]}", {*names.values(), *encoder.signature.constants}
        )
        objects[names[extra]] = type_
    state = frozenset(atom.bind(names) for atom in compress(atoms, values[0]))
    state |= {Value.of(fluent.bind(names), number) for fluent, number in numbers.items()}
    return objects, state, tuple(names[symbol] for _, symbol in compress(arguments, values[2]))
