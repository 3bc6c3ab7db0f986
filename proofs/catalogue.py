"""List all the claims by name, check those that are asked for, and report on them."""

import traceback
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import PurePath
from typing import Any

from tabulate import tabulate

from consam.proofs.support.claim import Claim, EditDoesNotApplyError
from consam.proofs.support.solvers import second_solver_results
from consam.reference.errors import DisagreementError, InputError
from consam.system.progress import Progress, silent
from consam.system.reports import Outcome, Report
from consam.system.wording import counted, unknown

_NAMES = [
    "rules",
    "safety",
    "sample-bound",
    "translation",
    "code",
    "lifted-reference",
    "two-learners",
    "paper-cases",
    "lifted-safety",
    "views",
    "certifier",
    "partial",
    "failures",
    "explorer",
    "maximality",
    "monotonicity",
    "order",
    "space",
    "runtime",
    "sample-complexity",
    "lower-bound",
    "growth",
]
MODULES = {
    **{name: [f"claims.{name.replace('-', '_')}"] for name in _NAMES},
    "errata": ["errata.grounded", "errata.lifted", "errata.arithmetic"],
}
"""The modules of `proofs` that check each claim."""

_OUTCOMES = {"holds": Outcome.HOLDS, "refuted": Outcome.REFUTED, "undecided": Outcome.UNDECIDED}
_SHOWN = {"holds": "yes", "refuted": "NO", "undecided": "undecided"}


class CheckCrashedError(RuntimeError):
    """A check raised an error. That is a bug, and says nothing for or against its claim."""


@dataclass(frozen=True, repr=False)
class ProofReport(Report):
    """Reports whether each claim that was checked holds, and by what method."""

    claims: tuple[Claim, ...]
    cvc5: Mapping[str, int] = field(default_factory=dict)
    """How often cvc5 gave each answer to a query that Z3 proved."""

    @property
    def verdict(self) -> str:
        verdicts = {claim.verdict for claim in self.claims}
        if "refuted" in verdicts:
            return "refuted"
        return "holds" if verdicts == {"holds"} else "undecided"

    @property
    def outcome(self) -> Outcome:
        return _OUTCOMES[self.verdict]

    def __str__(self) -> str:
        rows = [
            (c.name, _SHOWN[c.verdict], c.statement, f"{c.method}. Code: {c.code}.")
            for c in self.claims
        ]
        headers = "claim", "holds", "statement", "method"
        faults = "".join(f"{c.name}: {why}\n" for c in self.claims for why in c.why_not())
        held = sum(claim.holds for claim in self.claims)
        controls = [bool(rejected) for claim in self.claims for rejected in claim.controls.values()]
        return (
            f"{tabulate(rows, headers, maxcolwidths=[None, None, 40, 36])}\n"
            f"{faults}{held} of {len(rows)} hold; "
            f"{sum(controls)} of {len(controls)} negative controls were "
            f"rejected{self._second_solver()}"
        )

    def _second_solver(self) -> str:
        total = sum(self.cvc5.values())
        if total == 0:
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
    """Check the named claims. An erratum may be named alone."""
    with second_solver_results() as tally:
        return ProofReport(_claims(list(dict.fromkeys(names)), thorough, progress), tally)


def _claims(names: list[str], thorough: bool, progress: Progress = silent) -> tuple[Claim, ...]:
    errata = {}
    if not MODULES.keys() >= set(names):
        errata = {claim.name: claim for claim in _claims(["errata"], thorough)}
    for name in names:
        if name not in MODULES and name not in errata:
            cause = unknown("claim", name, [*MODULES, *errata])
            raise InputError(f"{cause} (the claims are {', '.join(MODULES)})")

    claims: list[Claim] = []
    for name in progress(names, "proving"):
        if name in MODULES:
            for module in MODULES[name]:
                claims += _checked(name, module, thorough)
        else:
            claims.append(errata[name])
    return tuple(claims)


def _checked(name: str, module: str, thorough: bool) -> list[Claim]:
    """Run the check of one module. An error in it is never taken for a refutation."""
    try:
        return list(import_module(f"consam.proofs.{module}").check(thorough))
    except (MemoryError, DisagreementError):
        raise
    except EditDoesNotApplyError as error:
        statement = "The check no longer applies to the code."
        fault = str(error)
        return [
            Claim(
                name=name,
                statement=statement,
                kind="note",
                extent="only",
                code="none",
                confirmed=False,
                fault=fault,
                was_checked=False,
            )
        ]
    except Exception as error:
        (last,) = traceback.extract_tb(error.__traceback__, limit=-1)
        location = f"{PurePath(last.filename).name}:{last.lineno}"
        cause = f"{type(error).__name__}: {error}"
        raise CheckCrashedError(f"the check of {name} crashed at {location}: {cause}") from error
