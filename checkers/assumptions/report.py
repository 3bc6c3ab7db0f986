"""Report what each real domain needs, as a table like the paper's and as JSON."""

from dataclasses import dataclass
from typing import Any

from tabulate import tabulate

from consam.checkers.assumptions import findings
from consam.checkers.assumptions.findings import Finding
from consam.system.reports import Outcome, Report


@dataclass(frozen=True)
class DomainAssumptions:
    """The promise that one real domain needs, and where the domain breaks the assumptions."""

    name: str
    file: str
    n: int
    k: int
    findings: tuple[Finding, ...]
    """The first finding of each kind, for each action."""
    clauses: int = 1
    beyond_paper: tuple[str, ...] = ()
    """The reasons why `learn --paper` would not cover the domain."""
    beyond_uniform: tuple[str, ...] = ()
    """The reasons why `--uniform` would not cover the domain."""

    @property
    def uniform(self) -> bool:
        """Say whether the guarantee holds with `options` and `--uniform`."""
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
        """Say whether the guarantee holds with n, k and `disjunctive` alone."""
        return self.guaranteed_with_clauses and self.clauses == 1

    @property
    def guaranteed_with_clauses(self) -> bool:
        """Say whether the guarantee holds with all of `options`."""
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


@dataclass(frozen=True, repr=False)
class AssumptionsReport(Report):
    """Says of each domain whether it keeps the learner's promise, and with which options."""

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
