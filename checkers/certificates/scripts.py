"""Write the prover's queries as SMT-LIB scripts that stand alone."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from consam.checkers.kernel.induction import agreed_steps, with_static_facts
from consam.checkers.kernel.obligations import ActionSafe, Obligation, is_missing, where_at_stake
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.queries import unbounded_updates, violation_query
from consam.checkers.kernel.theorem import Method
from consam.checkers.pairing.pair import Pair
from consam.checkers.safety.verdicts import SafetyReport, readable
from consam.checkers.safety.witness_files import file_stem
from consam.checkers.smt.encoding import Encoder
from consam.checkers.smt.solver import Answer, all_of, any_of
from consam.formats.pddl_writer import comment
from consam.reference.logic import Formula
from consam.reference.model import Problem
from consam.simulation.explain import as_written

OPENING = "Unsatisfiable just when"
"""The first words of each file."""

_ANSWERS = {"safe": Answer.UNSAT, "unsafe": Answer.SAT, "undecided": Answer.UNKNOWN}


class Script(NamedTuple):
    """Holds one query as the text of an SMT-LIB file."""

    name: str
    """The name of its file, less `.smt2`."""
    text: str
    z3: str
    """What Z3 answered: "unsat", "sat" or "unknown"."""


def answers_in(report: SafetyReport) -> dict[Obligation, Answer]:
    """Return what Z3 said of each query. Irrational values satisfy one too."""
    return {
        verdict.obligation: Answer.SAT if verdict.is_irrational else _ANSWERS[verdict.verdict]
        for verdict in report.verdicts
    }


def for_all_states(
    proof: Proof, answers: Mapping[Obligation, Answer], other: str, assumptions: Sequence[str] = ()
) -> Iterator[Script]:
    """Write each query, with the theorem's conditions and the `assumptions` as comments."""
    pair, theorem = proof.pair, proof.theorem()
    conditions = theorem.conditions if theorem else pair.conditions
    premises = [f"condition: {condition}" for condition in conditions]
    premises += [f"taken on trust: {assumption}" for assumption in assumptions]
    for obligation, answer in answers.items():
        if is_missing(pair, obligation) or unbounded_updates(pair, obligation):
            continue  # there is nothing to ask, or no query covers every number of objects
        claim = f"{readable(obligation)} is safe for {other}"
        if pair.given:
            claim += ", in the states that meet the given invariants, and keeps those"
        if conditions:
            claim += ", on the conditions below"
        text = _violation(pair, obligation, claim, comments=premises)
        yield Script(file_stem(obligation), text, answer.value)


def for_invariants(proof: Proof, other: str) -> Iterator[Script]:
    """Write the induction, if a complete proof has one.

    The invariants hold at the start, each step on which the models agree keeps them, and where they
    hold the models agree.
    """
    pair, theorem = proof.pair, proof.theorem()
    if not theorem or not theorem.is_complete or theorem.holds_in_all_states:
        return
    if theorem.proved_by(Method.ENUMERATION):
        return
    invariants, agreed = theorem.invariants, agreed_steps(pair)
    for obligation in map(ActionSafe, agreed.actions):
        claim = f"{obligation.name}, where both models permit it, keeps the invariants"
        keeping = Pair(agreed, agreed, invariants)
        if not unbounded_updates(keeping, obligation):
            text = _violation(keeping, obligation, claim, pair.given)
            yield Script(f"{file_stem(obligation)}.keeps-invariants", text, "unsat")
    for proved in theorem.proved_by(Method.INVARIANTS):
        claim = f"{readable(proved)} is safe for {other} in the states that meet the invariants"
        text = _violation(pair, proved, claim, invariants)
        yield Script(f"{file_stem(proved)}.under-invariants", text, "unsat")
    for number, start in enumerate(proof.claim.initial_states, 1):
        named, facts = with_static_facts(pair, start)
        text = initial_state_script(named, start, invariants)
        yield Script(f"start-{number}.meets-invariants", text, "unsat")
        for proved in theorem.proved_by(Method.STATIC_FACTS):
            claim = (
                f"{readable(proved)} is safe for {other} with the invariants and the objects and "
                f"unchanging facts of start {number}"
            )
            text = _violation(named, proved, claim, (*invariants, *facts))
            yield Script(f"{file_stem(proved)}.from-start-{number}", text, "unsat")


def _violation(
    pair: Pair,
    obligation: Obligation,
    claim: str,
    assumptions: Sequence[Formula] = (),
    comments: Sequence[str] = (),
) -> str:
    assumptions = [*pair.given, *assumptions]
    query = violation_query(pair, obligation, assumptions)
    parameters = zip(query.arguments, where_at_stake(pair, obligation)[0], strict=True)
    legend = [
        *comments,
        *(f"{symbol}  the argument {parameter}" for symbol, parameter in parameters),
        "w0, w1, ...  the arguments of an atom on which the next states may differ",
        "now-pN, learned-pN, real-pN  pN before the action, after the model's, and after "
        "the other's",
        *(f"assumed: {as_written(formula)}" for formula in (*pair.facts, *assumptions)),
    ]
    facts = [query.situation, any_of(query.failures)]
    return _script(claim, query.encoder, legend, query.declarations, facts)


def initial_state_script(named: Pair, start: Problem, invariants: Sequence[Formula]) -> str:
    """Ask whether a start breaks an invariant. `named` has the start's objects as constants."""
    encoder = named.encoder
    broken = f"(not {all_of(encoder.formula(f, {}, 'start') for f in invariants)})"
    legend = [f"invariant: {formula}" for formula in invariants]
    declarations = encoder.declarations() + _start_state(encoder, start)
    claim = "the initial state meets the invariants"
    return _script(claim, encoder, legend, declarations, [broken])


def _start_state(encoder: Encoder, start: Problem) -> str:
    """Say that the constants are all the objects, and define the state `start`."""
    is_named = any_of(f"(= a0 {symbol})" for symbol in encoder.constants.values())
    commands = [
        f"(assert (forall ((a0 Object)) (=> {encoder.has_type('a0', 'object')} {is_named})))"
    ]
    rows: dict[str, list[str]] = {predicate: [] for predicate in encoder.predicates}
    for predicate, objects in sorted(start.init):
        is_this_row = (f"(= a{i} {encoder.constants[name]})" for i, name in enumerate(objects))
        rows[predicate].append(all_of(is_this_row))
    for predicate, true in rows.items():
        commands.append(encoder.define_predicate(predicate, "start", any_of(true)))
    return "".join(commands)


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
