"""Prove that no reachable state tells two models apart."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from consam.checkers.invariants.discovery import find_invariants
from consam.checkers.invariants.samples import from_walks
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.prover import can_fail
from consam.extensions.numbers import DEFINED, NumericAtom, on_atoms, updated_by, values_in
from consam.reference.logic import (
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    forall,
    substitute,
)
from consam.reference.model import Domain, Problem
from consam.system.deadline import Deadline

_FOR_WALKS, _FOR_INVARIANTS = 0.05, 0.7
"""Shares of the time left. The rest goes to the proofs that use the invariants."""


class InvariantProof(NamedTuple):
    """The invariants hold at each start, and each step on which the models agree keeps them."""

    invariants: tuple[Formula, ...]
    starts: Sequence[Problem]
    by_invariants: tuple[str, ...]
    """The actions that are safe wherever the invariants hold."""
    by_static_facts: tuple[str, ...]
    """Those that are safe once each start's objects and unchanging atoms are known too."""


def agreeing(pair: Pair) -> Domain:
    """The learned model, where the other permits the call too: the steps before a first fault."""
    actions = {}
    for name, action in pair.learned.actions.items():
        other = pair.real.actions[name]
        names = {
            theirs.name: ours.name
            for theirs, ours in zip(other.parameters, action.parameters, strict=True)
        }
        if action.effects:
            both = conjoin([action.precondition, substitute(other.precondition, names)])
            actions[name] = replace(action, precondition=both)
    return Domain(pair.signature, actions)


def prove_unreachable(
    pair: Pair, starts: Sequence[Problem], suspects: Sequence[str], deadline: Deadline
) -> InvariantProof:
    """As many of the suspects as can be cleared. The starts meet the given formulas."""
    agreed = agreeing(pair)
    samples = from_walks(pair.learned, starts, deadline.share(_FOR_WALKS), pair.real)
    hints = [on_atoms(pair.learned), on_atoms(pair.real)]
    known = find_invariants(agreed, samples, deadline.share(_FOR_INVARIANTS), hints).proved
    return cleared(pair, starts, suspects, known, deadline)


def cleared(
    pair: Pair,
    starts: Sequence[Problem],
    suspects: Sequence[str],
    known: Sequence[Formula],
    deadline: Deadline,
) -> InvariantProof:
    """The suspects that are safe wherever the known invariants hold."""
    lifted = tuple(
        name for name in suspects if can_fail(pair, name, deadline.half(), known) is False
    )

    def with_facts(name: str) -> bool:
        for start in starts:
            named, facts = with_static_facts(pair, start)
            if can_fail(named, name, deadline.half(), (*known, *facts)) is not False:
                return False
        return True

    return InvariantProof(
        tuple(known),
        starts,
        lifted,
        tuple(n for n in suspects if n not in lifted and with_facts(n)),
    )


def with_static_facts(pair: Pair, start: Problem) -> tuple[Pair, list[Formula]]:
    """The pair with a start's objects as constants, and what no step can change about it."""
    constants = {**pair.signature.constants, **start.objects}
    learned, real = (
        replace(d, signature=replace(d.signature, constants=constants))
        for d in (pair.learned, pair.real)
    )
    facts = [forall((Variable("?o"),), disjoin(equal("?o", name) for name in sorted(constants)))]
    for predicate in sorted(pair.signature.predicates.keys() - pair.learned.changing_predicates()):
        places = tuple(Variable(f"?{i}") for i in range(len(pair.signature.predicates[predicate])))
        true = sorted(atom for atom in start.init if atom.predicate == predicate)
        listed = (conjoin(map(equal, dict(places), atom.args)) for atom in true)
        only = disjoin([Literal(Atom(predicate, tuple(dict(places))), False), *listed])
        facts += [*map(Literal, true), forall(places, only)]
    updated = updated_by(*learned.actions.values())
    for fluent, value in sorted(values_in(start.init).items()):
        if fluent.predicate not in updated and fluent.predicate in pair.signature.functions:
            facts += map(
                Literal, [NumericAtom.of(DEFINED, fluent), NumericAtom.of("=", fluent, value)]
            )
    return Pair(learned, real, pair.given, tolerance=pair.tolerance), facts
