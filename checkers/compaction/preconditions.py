"""A short precondition that says the same wherever the invariants hold."""

from collections.abc import Iterator, Sequence

from consam.checkers.assumptions.shapes import is_constant_in_a_case
from consam.checkers.compaction.oracle import Oracle
from consam.checkers.compaction.widening import wider_variables
from consam.checkers.invariants.clauses import Clause, branches, some_case_applies
from consam.reference.logic import Formula, conjoin, disjoin, free_variables, negate


def short_precondition(oracle: Oracle) -> Formula:
    whole = oracle.action.precondition
    clauses = _without_redundant(oracle, _merged_cases(oracle))
    if not all(oracle.follows(clause.formula, [whole]) for clause in clauses):
        return whole  # its cases overlap
    for i, clause in enumerate(clauses):
        clauses[i] = _strongest(oracle, clause, [other.formula for other in clauses])
    clauses = _without_redundant(oracle, clauses)
    return conjoin(clause.formula for clause in sorted(clauses, key=_reading_order))


def _merged_cases(oracle: Oracle) -> list[Clause]:
    """What all cases require is said once. The rest stays confined to its case."""
    action, cases = oracle.action, branches(oracle.action)
    found = some_case_applies(action, cases)
    everywhere: dict[Clause, bool] = {}
    for tests, clauses in cases:
        units = [*tests, *(clause.literal for clause in clauses if clause.literal)]
        for clause in clauses:
            if clause.literal is None and oracle.follows(clause.formula, units):
                continue  # most do, and this is far quicker to show than the test below
            if clause not in everywhere:
                everywhere[clause] = all(
                    clause in case.clauses for case in cases
                ) or oracle.follows(clause.formula, [action.precondition])
            confined = clause._replace(parts=(*map(negate, tests), *clause.parts))
            found.append(clause if everywhere[clause] else confined)
    return list(dict.fromkeys(found))


def _without_redundant(oracle: Oracle, clauses: Sequence[Clause]) -> list[Clause]:
    """Drop each clause that follows from those left, the least readable first."""
    consumed = {~effect.result for effect in oracle.action.effects}

    def worth(clause: Clause) -> tuple[object, ...]:
        literal = clause.literal
        if literal is None:
            return 0, -clause.size, -len(clause.variables)
        plain = literal.atom.predicate != "="
        return 1, literal.positive, literal in consumed, not plain, len(set(literal.atom.args))

    kept = {clause: clause.formula for clause in clauses}
    for clause in sorted(kept, key=worth):
        if oracle.follows(kept[clause], (f for other, f in kept.items() if other is not clause)):
            del kept[clause]
    return list(kept)


def _strongest(oracle: Oracle, clause: Clause, precondition: Sequence[Formula]) -> Clause:
    """With fewer literals and wider types, where the precondition implies that too."""
    while clause.literal is None:
        options = _stronger(oracle, clause)
        if not (
            better := next((c for c in options if oracle.follows(c.formula, precondition)), None)
        ):
            break
        clause = better
    used = free_variables(disjoin(clause.parts))
    bare = clause._replace(variables=tuple(v for v in clause.variables if v.name in used))
    return bare if bare == clause or oracle.follows(bare.formula, precondition) else clause


def _stronger(oracle: Oracle, clause: Clause) -> Iterator[Clause]:
    for part in sorted(clause.parts, key=is_constant_in_a_case, reverse=True):
        yield clause._replace(parts=tuple(other for other in clause.parts if other != part))
    for variables in wider_variables(oracle.encoder.signature, clause.variables, clause.parts):
        yield clause._replace(variables=variables)


def _reading_order(clause: Clause) -> tuple[object, ...]:
    """Positive literals first, then negative ones, equalities, and the rest by length."""
    if literal := clause.literal:
        return 0, literal.atom.predicate == "=", not literal.positive
    return 1, len(clause.variables), clause.size
