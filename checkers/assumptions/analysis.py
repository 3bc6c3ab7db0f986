"""Work out which promise a real domain needs, and whether the guarantee covers it."""

from consam.checkers.assumptions import findings
from consam.checkers.assumptions.findings import Finding, Needs, examine
from consam.checkers.assumptions.paper import beyond_the_paper
from consam.checkers.assumptions.report import DomainAssumptions
from consam.checkers.assumptions.uniform import beyond_one_schema
from consam.learning.settings import Settings
from consam.reference.model import Domain
from consam.system.deadline import Deadline


def analyse_domain(domain: Domain, file: str = "", timeout: float = 60) -> DomainAssumptions:
    """Examine each action, and return the narrowest promise that covers them all."""
    deadline = Deadline(timeout)
    signature = domain.signature
    needs = [Needs()]
    first_findings: dict[tuple[str, str | None], Finding] = {}
    for action in domain.actions.values():
        for item in examine(domain, action, deadline):
            if isinstance(item, Finding):
                first_findings.setdefault((item.kind, item.action), item)
            else:
                needs.append(item)
    not_uniform = (why for a in domain.actions.values() for why in beyond_one_schema(a, signature))
    return DomainAssumptions(
        name=signature.name,
        file=file,
        n=max(need.n for need in needs),
        k=max(need.k for need in needs),
        findings=(*first_findings.values(), *_hierarchy(domain)),
        clauses=max(need.clauses for need in needs),
        beyond_paper=tuple(beyond_the_paper(domain)),
        beyond_uniform=tuple(dict.fromkeys(not_uniform)),
    )


def _hierarchy(domain: Domain) -> list[Finding]:
    """Return a finding that names the first few subtypes, if the domain has any."""
    types = domain.signature.types
    subtypes = [
        f"{name} - {parents[0]}" for name, parents in types.items() if parents != ("object",)
    ]
    if not subtypes:
        return []
    shown = [*subtypes[:4], "..."] if len(subtypes) > 4 else subtypes
    return [Finding(findings.HIERARCHY, None, ", ".join(shown))]


def needed_settings(found: DomainAssumptions) -> Settings:
    """Return the settings with which to learn the analysed domain."""
    clauses = found.clauses if found.guaranteed_with_clauses else 1
    return Settings(found.n, found.k, disjunctive=found.disjunctive, clauses=clauses)
