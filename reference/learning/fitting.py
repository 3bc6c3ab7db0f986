"""Choose a scope's candidates, within the limits, and run the rules on its triplets."""

from consam.reference.errors import LimitError
from consam.reference.learning.candidates import (
    MAX_CANDIDATE_BITS,
    MAX_CANDIDATES,
    Candidates,
    count_candidates,
    count_clauses,
)
from consam.reference.learning.projection import Evidence
from consam.reference.learning.rules import VersionSpace, apply_rules
from consam.reference.learning.scopes import Scope
from consam.reference.learning.settings import Settings
from consam.reference.logic import Literal


def fit(evidence: Evidence, action: str, scope: Scope, settings: Settings) -> VersionSpace:
    literals = antecedent_literals(evidence, action, scope, settings)
    candidates = Candidates(literals, settings.n, settings.disjunctive)
    return apply_rules(scope.literals, scope.results, candidates, evidence.triplets(scope))


def antecedent_literals(
    evidence: Evidence, action: str, scope: Scope, settings: Settings
) -> list[Literal]:
    """The literals to build candidates from, if the candidates would be within the limits.

    An atom with one value in every triplet is fixed by the precondition, and is left out.
    """
    allowed = settings.antecedents.get(action, evidence.signature.predicates)
    atoms = [atom for atom in evidence.varying(scope) if atom.predicate in allowed]
    # Counting is quadratic in n, and 64 literals are past the limit already.
    n, literals = min(settings.n, 64), 2 * len(atoms)
    count = count_candidates(literals, n, settings.disjunctive)
    sets = 2 * len(scope.result_atoms) + sum(count_clauses(literals, n, settings.disjunctive))
    limit = min(MAX_CANDIDATES, MAX_CANDIDATE_BITS // max(sets, 1))
    if count > limit:
        advice = ["lower -n", f"list its predicates with --antecedents {action}=PREDICATE,..."]
        advice += [f"lower -k or name its types with --universal {action}=TYPE"] * bool(
            scope.variables
        )
        advice += ["drop --disjunctive"] * settings.disjunctive
        raise LimitError(
            f"{action} needs {'over ' * (n < settings.n)}{count:,} candidate antecedents "
            f"({len(atoms)} varying atoms, n = {settings.n}), past the limit of {limit:,}; "
            + ", or ".join(advice)
        )
    return [Literal(atom, sign) for atom in atoms for sign in (False, True)]


def check_limits(evidence: Evidence, settings: Settings) -> None:
    """Refuse before any set of candidates is allocated."""
    for case, vocabulary in sorted(evidence.cases.items()):
        for scope in vocabulary.scopes.values():
            antecedent_literals(evidence, case.action, scope, settings)
