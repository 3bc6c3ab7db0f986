"""Record what each solver said of each certificate."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from consam.system.wording import counted


class SolverResults(NamedTuple):
    """Holds what each solver said of one query. Each answer is "unsat", "sat" or "unknown"."""

    file: str
    z3: str
    cvc5: str | None = None
    """None where cvc5 is not installed."""
    proof: str | None = None
    """The file of the proof, which cvc5 has checked."""
    trusted_steps: int = 0
    """The steps of that proof for which cvc5 gives no rule."""


@dataclass(frozen=True)
class Certification:
    """Holds what the solvers said of all the certificates of one run."""

    queries: tuple[SolverResults, ...]

    def __str__(self) -> str:
        lines = [f"{counted(len(self.queries), 'certificate')} written"]
        if any(query.cvc5 is None for query in self.queries):
            return f"{lines[0]}; only Z3 decided them. Install the [certify] extra for cvc5 too"
        agreed = [q for q in self.queries if q.z3 == q.cvc5 != "unknown"]
        proofs = counted(sum(bool(query.proof) for query in self.queries), "proof")
        lines[0] += f"; Z3 and cvc5 agree on {len(agreed)}, and cvc5 checked its {proofs}"
        if trusted := sum(query.trusted_steps for query in self.queries):
            lines[0] += f", in which it trusts {counted(trusted, 'step')}"
        for query in (query for query in self.queries if query not in agreed):
            z3, cvc5 = (
                "gave up" if a == "unknown" else f"says {a}" for a in (query.z3, query.cvc5)
            )
            lines.append(f"  {query.file}: Z3 {z3}, cvc5 {cvc5}")
        return "\n".join(lines)

    def as_json(self) -> list[dict[str, Any]]:
        return [query._asdict() for query in self.queries]
