"""Find a short precondition that says the same wherever the invariants hold."""

from collections.abc import Iterator, Sequence

from consam.checkers.compaction.oracle import Oracle
from consam.checkers.compaction.widening import wider_variables
from consam.checkers.invariants.clauses import QuantifiedClause, branches, some_branch_applies
from consam.learning.shapes import is_constant_in_a_pattern
from consam.reference.logic import Formula, conjoin, disjuncts, free_in_any, negate


def short_precondition(oracle: Oracle) -> Formula:
    whole = oracle.action.precondition
    clauses = _without_redundant(oracle, _merged_patterns(oracle))
    is_a_choice = len(disjuncts(whole)) > 1
    if is_a_choice and not all(oracle.follows(clause.formula, [whole]) for clause in clauses):
        return whole  # its patterns overlap
    for i, clause in enumerate(clauses):
        clauses[i] = _strongest(oracle, clause, [other.formula for other in clauses])
    clauses = _without_redundant(oracle, clauses)
    return conjoin(clause.formula for clause in sorted(clauses, key=_reading_order))


def _merged_patterns(oracle: Oracle) -> list[QuantifiedClause]:
    """List the clauses, with those that all patterns require stated once and the rest confined."""
    action, patterns = oracle.action, branches(oracle.action)
    found = some_branch_applies(action, patterns)
    required = [set(pattern.clauses) for pattern in patterns]
    everywhere: dict[QuantifiedClause, bool] = {}
    for tests, clauses in patterns:
        units = [*tests, *(clause.literal for clause in clauses if clause.literal)]
        for clause in clauses:
            if clause.literal is None and oracle.follows(clause.formula, units):
                continue  # most do, and this is far quicker to show than the test below
            if clause not in everywhere:
                is_in_all = all(clause in other for other in required)
                everywhere[clause] = is_in_all or oracle.follows(
                    clause.formula, [action.precondition]
                )
            confined = clause._replace(parts=(*map(negate, tests), *clause.parts))
            found.append(clause if everywhere[clause] else confined)
    return list(dict.fromkeys(found))


def _without_redundant(
    oracle: Oracle, clauses: Sequence[QuantifiedClause]
) -> list[QuantifiedClause]:
    """Drop each clause that follows from those left, the least readable first."""
    consumed = {~effect.result for effect in oracle.action.effects}

    def worth(clause: QuantifiedClause) -> tuple[object, ...]:
        """Rank highest the literals that a person would write: positive, consumed and in order."""
        literal = clause.literal
        if literal is None:
            return 0, -clause.size, -len(clause.variables)
        is_equality = literal.atom.predicate == "="
        terms = literal.atom.args
        in_order = list(terms) == [name for name, _ in oracle.action.parameters if name in terms]
        return 1, literal.positive, literal in consumed, is_equality, len(set(terms)), in_order

    kept = {clause: clause.formula for clause in clauses}
    for clause in sorted(kept, key=worth):
        if oracle.follows(kept[clause], (f for other, f in kept.items() if other is not clause)):
            del kept[clause]
    return list(kept)


def _strongest(
    oracle: Oracle, clause: QuantifiedClause, precondition: Sequence[Formula]
) -> QuantifiedClause:
    """Drop literals of the clause, and widen its types, while the precondition implies it."""
    while clause.literal is None:
        options = _stronger(oracle, clause)
        better = next((c for c in options if oracle.follows(c.formula, precondition)), None)
        if better is None:
            break
        clause = better
    used = free_in_any(clause.parts)
    bare = clause._replace(variables=tuple(v for v in clause.variables if v.name in used))
    return bare if bare == clause or oracle.follows(bare.formula, precondition) else clause


def _stronger(oracle: Oracle, clause: QuantifiedClause) -> Iterator[QuantifiedClause]:
    for part in sorted(clause.parts, key=is_constant_in_a_pattern, reverse=True):
        yield clause._replace(parts=tuple(other for other in clause.parts if other != part))
    for variables in wider_variables(oracle.encoder.signature, clause.variables, clause.parts):
        yield clause._replace(variables=variables)


def _reading_order(clause: QuantifiedClause) -> tuple[object, ...]:
    """Put positive literals first, then negative ones, equalities, and the rest by length."""
    literal = clause.literal
    if literal is not None:
        return 0, literal.atom.predicate == "=", not literal.positive
    return 1, len(clause.variables), clause.size
