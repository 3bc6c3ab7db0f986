"""The prover's queries as SMT-LIB files that stand alone."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from consam.checkers.pairing.pair import Pair
from consam.checkers.reachability.induction import InvariantProof, agreeing, with_static_facts
from consam.checkers.safety.query import safety_query
from consam.checkers.safety.verdicts import ActionVerdict
from consam.checkers.smt.arithmetic import unbounded_updates
from consam.checkers.smt.encoding import Encoder
from consam.checkers.smt.solver import all_of, any_of
from consam.formats.output import stem
from consam.formats.pddl_writer import comment
from consam.reference.logic import Formula
from consam.reference.model import Problem

OPENING = "Unsatisfiable just when"
"""The first words of each file."""

_ANSWERS = {"safe": "unsat", "unsafe": "sat", "undecided": "unknown"}


class Script(NamedTuple):
    name: str
    """Of its file, less `.smt2`."""
    text: str
    z3: str


def for_all_states(
    pair: Pair, verdicts: Iterable[ActionVerdict], other: str, assumptions: Sequence[str] = ()
) -> Iterator[Script]:
    """Each script lists the pair's conditions, and the `assumptions` that its use rests on."""
    premises = [f"condition: {condition}" for condition in pair.conditions]
    premises += [f"taken on trust: {assumption}" for assumption in assumptions]
    for verdict in (verdict for verdict in verdicts if not verdict.missing):
        if any(
            unbounded_updates(pair.learned.actions[verdict.name], pair.real.actions[verdict.name])
        ):
            continue  # no query says this for every number of objects
        claim = f"{verdict.name} is safe for {other}"
        if pair.given:
            claim += ", in the states that meet the given invariants, and keeps those"
        if pair.conditions:
            claim += ", on the conditions below"
        text = _safety(pair, verdict.name, claim, premises=premises)
        yield Script(stem(verdict.name), text, _ANSWERS[verdict.verdict])


def for_invariants(pair: Pair, proof: "InvariantProof", other: str) -> Iterator[Script]:
    """The induction: they hold at the start, each step on which the models agree keeps them, and
    where they hold the models agree.
    """
    agreed = agreeing(pair)
    for name in agreed.actions:
        keeping = Pair(agreed, agreed, proof.invariants)
        claim = f"{name}, where both models permit it, keeps the invariants"
        yield Script(f"{stem(name)}.keeps-invariants", _safety(keeping, name, claim), "unsat")
    for name in proof.by_invariants:
        claim = f"{name} is safe for {other} in the states that meet the invariants"
        yield Script(
            f"{stem(name)}.under-invariants", _safety(pair, name, claim, proof.invariants), "unsat"
        )
    for number, start in enumerate(proof.starts, 1):
        named, facts = with_static_facts(pair, start)
        yield Script(
            f"start-{number}.meets-invariants", _initial(named, start, proof.invariants), "unsat"
        )
        for name in proof.by_static_facts:
            claim = (
                f"{name} is safe for {other} with the invariants and the objects and "
                f"unchanging facts of start {number}"
            )
            text = _safety(named, name, claim, (*proof.invariants, *facts))
            yield Script(f"{stem(name)}.from-start-{number}", text, "unsat")


def _safety(
    pair: Pair, action: str, claim: str, known: Sequence[Formula] = (), premises: Sequence[str] = ()
) -> str:
    query = safety_query(pair, action, known=known)
    parameters = dict(zip(query.arguments, pair.learned.actions[action].parameters, strict=True))
    legend = [
        *premises,
        *(f"{symbol}  the argument {parameter}" for symbol, parameter in parameters.items()),
        "w0, w1, ...  the arguments of an atom on which the next states may differ",
        "now-pN, learned-pN, real-pN  pN before the action, after the model's, and after "
        "the other's",
        *(f"assumed: {formula}" for formula in (*pair.facts, *pair.given, *known)),
    ]
    facts = [query.permitted, any_of(query.failures)]
    return _script(claim, query.encoder, legend, query.declarations, facts)


def _initial(named: Pair, start: Problem, invariants: Sequence[Formula]) -> str:
    encoder = named.encoder
    broken = f"(not {all_of(encoder.formula(f, {}, 'start') for f in invariants)})"
    legend = [f"invariant: {formula}" for formula in invariants]
    declarations = encoder.declarations() + encoder.define_state("start", start.init)
    return _script(
        "the initial state meets the invariants", encoder, legend, declarations, [broken]
    )


def _script(
    claim: str, encoder: Encoder, legend: Sequence[str], declarations: str, facts: Sequence[str]
) -> str:
    kinds = {
        "type": encoder.types,
        "constant": encoder.constants,
        "predicate": encoder.predicates,
        "function": encoder.functions,
    }
    names = [
        f"{symbol}  the {kind} {name}"
        for kind, table in kinds.items()
        for name, symbol in table.items()
    ]
    comments = [f"{OPENING} {claim}.", "", *names, *legend]
    return "\n".join(
        [
            *comment(comments),
            "(set-info :smt-lib-version 2.6)",
            f"(set-logic {'UFNRA' if encoder.functions else 'UF'})",
            re.sub(r"(?<=\))(?=\((?:declare|define|assert)\b)", "\n", declarations),
            *(f"(assert {fact})" for fact in facts),
            "(check-sat)\n",
        ]
    )
