"""Have cvc5, from the `certify` extra, decide a query that Z3 has decided."""

import importlib.util
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from consam.checkers.certificates.scripts import Script
from consam.checkers.safety.solver_results import Certification, SolverResults
from consam.reference.errors import DisagreementError
from consam.system.deadline import Deadline
from consam.system.timeouts import run_with_timeout

_PROVING = {"produce-proofs": "true", "check-proofs": "true"}
_STRATEGIES = (
    {"enum-inst": "true", "enum-inst-interleave": "true"},
    {"finite-model-find": "true"},
)


class Reply(NamedTuple):
    """Holds cvc5's answer, with its proof if the answer is "unsat"."""

    verdict: str = "unknown"
    proof: str = ""


def has_cvc5() -> bool:
    return importlib.util.find_spec("cvc5") is not None


def certify(
    scripts: Sequence[Script], deadline: Deadline
) -> Iterator[tuple[Certification, dict[str, str]]]:
    """Yield the results so far, each time with the files that are new."""
    unasked = "unknown" if has_cvc5() else None
    results = [SolverResults(f"{script.name}.smt2", script.z3, unasked) for script in scripts]
    yield Certification(tuple(results)), {f"{s.name}.smt2": s.text for s in scripts}
    if unasked is None:
        return
    for i, script in enumerate(scripts):
        share = deadline if i == len(scripts) - 1 else deadline.half()
        verdict, proof = decide(script.text, script.z3, share, script.name)
        files = {f"{script.name}.proof": proof} if proof else {}
        trusted = len(re.findall(r":rule trust\b", proof))
        results[i] = results[i]._replace(
            cvc5=verdict, proof=next(iter(files), None), trusted_steps=trusted
        )
        yield Certification(tuple(results)), files


def decide(text: str, z3: str, deadline: Deadline, name: str) -> Reply:
    """Ask cvc5 with each strategy in turn. Z3's answer only says which to try first."""
    answer = Reply()
    strategies = _STRATEGIES[::-1] if z3 == "sat" else _STRATEGIES
    for options in strategies:
        share = deadline if options is strategies[-1] else deadline.half()
        answer, _ = run_with_timeout(partial(_answers, text, options), share, Reply(), grace=0)
        if answer.verdict != "unknown":
            break
    require_agreement(name, z3, answer.verdict)
    return answer


def require_agreement(name: str, z3: str, cvc5: str) -> None:
    if {z3, cvc5} == {"sat", "unsat"}:
        raise DisagreementError(f"the solvers disagree on {name}: Z3 says {z3}, and cvc5 {cvc5}")


def _answers(text: str, options: dict[str, str]) -> Iterator[Reply]:
    yield ask(text, {**_PROVING, **options})


def ask(text: str, options: dict[str, str]) -> Reply:
    """Run a script in this process."""
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    for option in options.items():
        solver.setOption(*option)
    parser = cvc5.InputParser(solver)

    def run(commands: str) -> str:
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, commands, "query")
        printed = []
        command = parser.nextCommand()
        while not command.isNull():
            printed.append(command.invoke(solver, parser.getSymbolManager()))
            command = parser.nextCommand()
        return "".join(printed)

    printed = run(re.sub(r"(?m)^;.*\n", "", text)).strip()
    if printed not in ("sat", "unsat") and not printed.startswith("unknown"):
        raise RuntimeError(f"cvc5 rejects a query: {printed[:500]}")
    proved = printed == "unsat" and "produce-proofs" in options
    return Reply(printed.split()[0], run("(get-proof)") if proved else "")
