"""The paper's table of domains, computed."""

from dataclasses import dataclass
from typing import Any

from tabulate import tabulate

from consam.checkers.assumptions import findings
from consam.checkers.assumptions.findings import Finding, Needs, examine
from consam.checkers.assumptions.paper import beyond_the_paper
from consam.checkers.assumptions.uniform import beyond_one_schema
from consam.learning.settings import Settings
from consam.reference.model import Domain
from consam.system.deadline import Deadline
from consam.system.reports import Outcome, Report


@dataclass(frozen=True)
class DomainAssumptions:
    name: str
    file: str
    n: int
    k: int
    findings: tuple[Finding, ...]
    """The first of each kind for each action."""
    clauses: int = 1
    beyond_paper: tuple[str, ...] = ()
    """Why `learn --paper` would not cover it, even if the general learner does."""
    beyond_uniform: tuple[str, ...] = ()
    """Likewise for `--uniform`."""

    @property
    def uniform(self) -> bool:
        """With `options` and `--uniform`, every model learned from this domain is safe."""
        return self.guaranteed_with_clauses and not self.beyond_uniform

    @property
    def paper(self) -> bool:
        """It is within the paper's assumptions."""
        return self.guaranteed and not self.beyond_paper

    @property
    def disjunctive(self) -> bool:
        return any(finding.kind == findings.DISJUNCTIVE for finding in self.findings)

    @property
    def guaranteed(self) -> bool:
        """With n, k and `disjunctive` alone, every model learned from this domain is safe."""
        return self.guaranteed_with_clauses and self.clauses == 1

    @property
    def guaranteed_with_clauses(self) -> bool:
        """With all of `options`, every model learned from this domain is safe."""
        kinds = {finding.kind for finding in self.findings}
        return kinds.isdisjoint(findings.OUTSIDE - {findings.NON_CONJUNCTIVE})

    @property
    def options(self) -> str:
        options = [f"-n {self.n} -k {self.k}"]
        if self.disjunctive:
            options.append("--disjunctive")
        if self.clauses > 1:
            options.append(f"--clauses {self.clauses}")
        return " ".join(options)

    @property
    def guarantee(self) -> str:
        if not self.guaranteed_with_clauses:
            return "NO"
        return f"only with {self.options}" if self.clauses > 1 else f"with {self.options}"

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "file": self.file,
            "n": self.n,
            "k": self.k,
            "disjunctive": self.disjunctive,
            "clauses": self.clauses,
            "guaranteed": self.guaranteed,
            "guaranteed_with_clauses": self.guaranteed_with_clauses,
            "uniform": self.uniform,
            "beyond_uniform": list(self.beyond_uniform),
            "paper": self.paper,
            "beyond_paper": list(self.beyond_paper),
            "findings": [
                {**f._asdict(), "outside": f.kind in findings.OUTSIDE} for f in self.findings
            ],
        }


def survey(domain: Domain, file: str = "", timeout: float = 60) -> DomainAssumptions:
    deadline, signature = Deadline(timeout), domain.signature
    seen = [item for a in domain.actions.values() for item in examine(domain, a, deadline)]
    if nested := [f"{t} - {ps[0]}" for t, ps in signature.types.items() if ps != ("object",)]:
        listed = ", ".join([*nested[:4], "..."] if nested[4:] else nested)
        seen.append(Finding(findings.HIERARCHY, None, listed))
    first: dict[object, Finding] = {}
    for item in seen:
        if isinstance(item, Finding):
            first.setdefault((item.kind, item.action), item)
    needs = (item for item in seen if isinstance(item, Needs))
    n, k, clauses = map(max, zip(Needs(), *needs, strict=True))
    not_uniform = (why for a in domain.actions.values() for why in beyond_one_schema(a, signature))
    return DomainAssumptions(
        signature.name,
        file,
        n,
        k,
        tuple(first.values()),
        clauses,
        tuple(beyond_the_paper(domain)),
        tuple(dict.fromkeys(not_uniform)),
    )


def unsurveyed(name: str, file: str, why: str) -> DomainAssumptions:
    return DomainAssumptions(name, file, 0, 0, (Finding(findings.UNDECIDED, None, why),))


def needed_settings(found: DomainAssumptions) -> Settings:
    clauses = found.clauses if found.guaranteed_with_clauses else 1
    return Settings(found.n, found.k, disjunctive=found.disjunctive, clauses=clauses)


@dataclass(frozen=True, repr=False)
class AssumptionsReport(Report):
    domains: tuple[DomainAssumptions, ...]

    @property
    def verdict(self) -> str:
        if any(f.kind == findings.UNDECIDED for d in self.domains for f in d.findings):
            return "undecided"
        return "within" if all(domain.guaranteed for domain in self.domains) else "outside"

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "within":
            return Outcome.HOLDS
        if self.verdict == "outside":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        rows = [
            (
                d.name,
                d.n,
                d.k,
                d.guarantee,
                "kept" if d.uniform else "not kept",
                "within" if d.paper else "outside",
            )
            for d in self.domains
        ]
        lines = [
            tabulate(
                rows,
                ["domain", "n", "k", "guarantee", "--uniform", "the paper's assumptions"],
                disable_numparse=True,
            )
        ]
        for domain in (d for d in self.domains if d.findings or d.beyond_paper or d.beyond_uniform):
            lines.append(f"\n{domain.name} ({domain.file})")
            for kind in sorted({finding.kind for finding in domain.findings}):
                first, *rest = (finding for finding in domain.findings if finding.kind == kind)
                mark = "OUTSIDE" if kind in findings.OUTSIDE else "covered"
                where = f" in {first.action}" if first.action else ""
                lines.append(f"  {mark}  {kind}{where}: {first.detail}")
                if rest:
                    lines.append(f"           also in {', '.join(str(f.action) for f in rest)}")
            lines += [f"  not for --uniform: {reason}" for reason in domain.beyond_uniform[:3]]
            lines += [f"  not for --paper: {reason}" for reason in domain.beyond_paper[:3]]
        return "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "domains": [domain.as_json() for domain in self.domains]}
