"""All the claims by name, and the report on some of them."""

import traceback
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import PurePath
from typing import Any

from tabulate import tabulate

from consam.proofs.support.claim import Claim
from consam.proofs.support.solvers import second_opinions
from consam.reference.errors import DisagreementError, InputError, counted, unknown
from consam.system.progress import Progress, silent
from consam.system.reports import Outcome, Report

_NAMES = (
    "rules safety sample-bound translation code lifted-reference two-learners paper-cases "
    "lifted-safety partial failures explorer maximality monotonicity order space runtime "
    "sample-complexity lower-bound growth"
)
MODULES = {name: [f"claims.{name.replace('-', '_')}"] for name in _NAMES.split()} | {
    "errata": ["errata.grounded", "errata.lifted", "errata.arithmetic"]
}


@dataclass(frozen=True, repr=False)
class ProofReport(Report):
    claims: tuple[Claim, ...]
    cvc5: Mapping[str, int] = field(default_factory=dict)
    """Its answers to the queries that Z3 proved, counted."""

    @property
    def verdict(self) -> str:
        return "holds" if all(claim.holds for claim in self.claims) else "refuted"

    @property
    def outcome(self) -> Outcome:
        if self.verdict == "holds":
            return Outcome.HOLDS
        if self.verdict == "refuted":
            return Outcome.REFUTED
        return Outcome.UNDECIDED

    def __str__(self) -> str:
        rows = [
            (c.name, "yes" if c.holds else "NO", c.statement, f"{c.method}. Code: {c.code}.")
            for c in self.claims
        ]
        headers = "claim", "holds", "statement", "method"
        faults = "".join(f"{c.name}: {why}\n" for c in self.claims for why in c.why_not())
        held = sum(claim.holds for claim in self.claims)
        controls = [rejected for claim in self.claims for rejected in claim.controls.values()]
        return (
            f"{tabulate(rows, headers, maxcolwidths=[None, None, 40, 36])}\n"
            f"{faults}{held} of {len(rows)} hold; "
            f"{sum(controls)} of {len(controls)} negative controls were "
            f"rejected{self._second_solver()}"
        )

    def _second_solver(self) -> str:
        if not (total := sum(self.cvc5.values())):
            return ""
        if "not asked" in self.cvc5:
            return "\nOnly Z3 decided the proofs; install the [certify] extra for cvc5 too"
        line = f"\ncvc5 confirmed {self.cvc5.get('unsat', 0):,} of Z3's {counted(total, 'proof')}"
        return f"{line}, and gave up on {self.cvc5['unknown']}" if "unknown" in self.cvc5 else line

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "claims": [claim.as_json() for claim in self.claims],
            "cvc5": dict(self.cvc5),
        }


def check_claims(names: Iterable[str], thorough: bool, progress: Progress = silent) -> ProofReport:
    """An erratum may be named alone."""
    with second_opinions() as tally:
        return ProofReport(_claims(list(dict.fromkeys(names)), thorough, progress), tally)


def _claims(names: list[str], thorough: bool, progress: Progress = silent) -> tuple[Claim, ...]:
    singles = {}
    if others := [name for name in names if name not in MODULES]:
        singles = {claim.name: claim for claim in _claims(["errata"], thorough)}
        for name in (name for name in others if name not in singles):
            cause = unknown("claim", name, [*MODULES, *singles])
            raise InputError(f"{cause} (the claims are {', '.join(MODULES)})")
    claims: list[Claim] = []
    for name in progress(names, "proving"):
        claims += [singles[name]] if name in singles else []
        for module in MODULES.get(name, ()):
            claims += _checked(name, module, thorough)
    return tuple(claims)


def _checked(name: str, module: str, thorough: bool) -> list[Claim]:
    """Code that raises under a claim's check has lost that claim."""
    try:
        return list(import_module(f"consam.proofs.{module}").check(thorough))
    except (MemoryError, DisagreementError):
        raise
    except Exception as error:
        (last,) = traceback.extract_tb(error.__traceback__, limit=-1)
        place = getattr(error, "place", f"{PurePath(last.filename).name}:{last.lineno}")
        fault = f"{place}: {type(error).__name__}: {error}"
        statement = "The check could not be finished."
        return [Claim(name, statement, "note", "on an error", "see below", False, fault=fault)]
