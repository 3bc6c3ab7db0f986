"""All the claims by name, and the report on some of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from tabulate import tabulate

from consam.proofs.support.claim import Claim
from consam.reference.errors import InputError, unknown
from consam.system.progress import Progress, silent

MODULES = {
    "rules": ["claims.rules"],
    "safety": ["claims.safety"],
    "code": ["claims.code"],
    "maximality": ["claims.maximality"],
    "monotonicity": ["claims.monotonicity"],
    "order": ["claims.order"],
    "space": ["claims.space"],
    "runtime": ["claims.runtime"],
    "sample-complexity": ["claims.sample_complexity"],
    "lower-bound": ["claims.lower_bound"],
    "errata": ["errata.grounded", "errata.lifted", "errata.arithmetic"],
}


@dataclass(frozen=True)
class ProofReport:
    claims: tuple[Claim, ...]

    @property
    def verdict(self) -> str:
        return "holds" if all(claim.holds for claim in self.claims) else "refuted"

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __str__(self) -> str:
        rows = [(c.name, "yes" if c.holds else "NO", c.statement, c.method) for c in self.claims]
        headers = "claim", "holds", "statement", "method"
        held = sum(claim.holds for claim in self.claims)
        controls = [rejected for claim in self.claims for rejected in claim.controls.values()]
        return (
            f"{tabulate(rows, headers, maxcolwidths=[None, None, 46, 32])}\n"
            f"{held} of {len(rows)} hold; "
            f"{sum(controls)} of {len(controls)} negative controls were rejected"
        )

    def as_json(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "claims": [claim.as_json() for claim in self.claims]}


def check_claims(names: Iterable[str], thorough: bool, progress: Progress = silent) -> ProofReport:
    """An erratum may be named alone."""
    names = list(dict.fromkeys(names))
    singles = {}
    if others := [name for name in names if name not in MODULES]:
        singles = {claim.name: claim for claim in check_claims(["errata"], thorough).claims}
        for name in (name for name in others if name not in singles):
            cause = unknown("claim", name, [*MODULES, *singles])
            raise InputError(f"{cause} (the claims are {', '.join(MODULES)})")
    claims: list[Claim] = []
    for name in progress(names, "proving"):
        claims += [singles[name]] if name in singles else []
        for module in MODULES.get(name, ()):
            claims += import_module(f"consam.proofs.{module}").check(thorough)
    return ProofReport(tuple(claims))
