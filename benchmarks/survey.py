"""Report for each domain whether the guarantee applies, and how good a learned model is.

    python benchmarks/survey.py FOLDER...

A folder holds domain.pddl and problems. Their plans are traced; with none, random walks are.
Four fifths of the trajectories are learned from. Recall is the share of the other steps permitted.
Where that takes too long, two walks of ten steps are tried. A domain that keeps the promise of
--uniform is learned with that too.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tabulate import tabulate

import consam
from consam.checkers.assumptions.analysis import needed_settings
from consam.checkers.assumptions.findings import NON_CONJUNCTIVE, OUTSIDE
from consam.checkers.invariants.clauses import count_literals
from consam.formats.corpus import Corpus, Run
from consam.formats.pddl_reader import read_domain, read_signature
from consam.formats.trajectories import TrajectoryReader
from consam.simulation.replay import replay_steps
from consam.system import workers
from consam.system.deadline import Deadline
from consam.system.timeouts import run_with_timeout
from consam.training.report import LearnedModel

Row = dict[str, object]


def trajectories(folder: Path, walks: int, steps: int) -> list[Run]:
    """Trace the folder's plans, or random walks if it has none."""
    domain = folder / "domain.pddl"
    plans = sorted(folder.glob("*.plan"))
    if plans:
        pairs = [(plan.with_suffix(".pddl"), plan) for plan in plans]
        return [(consam.trace(domain, problem, plan), problem) for problem, plan in pairs]
    problem = min(set(folder.glob("*.pddl")) - {domain})
    return [(consam.trace(domain, problem, walk=steps, seed=s), problem) for s in range(walks)]


def examining(folder: Path, walks: int, steps: int, certify: bool) -> Iterator[Row]:
    """Yield what the domain needs, and then the whole row."""
    domain = folder / "domain.pddl"
    (needs,) = consam.assumptions(domain).domains
    outside = (f for f in needs.findings[::-1] if f.kind in OUTSIDE - {NON_CONJUNCTIVE})
    reasons = {f.kind: f"{f.kind} in {f.action}" for f in outside}
    row: Row = {
        "options": needs.options,
        "guarantee": "; ".join(sorted(reasons.values())) or "applies",
        "keeps --uniform": needs.uniform,
    }
    yield row
    runs = trajectories(folder, walks, steps)
    settings = needed_settings(needs)
    train = runs[: len(runs) * 4 // 5]
    test = runs[len(runs) * 4 // 5 :]
    learn = partial(
        consam.learn,
        domain,
        train,
        n=settings.n,
        k=settings.k,
        disjunctive=settings.disjunctive,
        clauses=settings.clauses,
        certify=True,
    )
    try:
        text = learn()
    except consam.ConsamError as error:
        yield row | {"verdict": str(error).partition(";")[0].splitlines()[0]}
        return
    row["actions seen"] = f"{len(text.actions)} of {len(text.actions) + len(text.unobserved)}"
    row |= worth(text, domain, test, certify)
    if needs.uniform:
        row |= {
            f"uniform {k}": v for k, v in worth(learn(uniform=True), domain, test, certify).items()
        }
    yield row


def worth(text: LearnedModel, domain: Path, test: list[Run], certify: bool) -> Row:
    """Return the columns that say whether a model is certified and safe, and what it permits."""
    with tempfile.TemporaryDirectory() as certificates:
        report = consam.verify(text, domain, certificate=certificates if certify else None)
    model = read_domain(text)
    held_out = replay_steps(model, Corpus(TrajectoryReader(read_signature(domain)), test))
    row: Row = {
        "certified": text.not_certified or "yes",
        "verdict": report.verdict,
        "literals": sum(count_literals(action.precondition) for action in model.actions.values()),
        "recall": 1 - len(held_out.forbidden) / held_out.steps if held_out.steps else None,
    }
    if report.certificates:
        queries = report.certificates.queries
        row["cvc5 agrees"] = (
            f"{sum(q.z3 == q.cvc5 != 'unknown' for q in queries)} of {len(queries)}"
        )
    return row


def examine(folder: Path, walks: int, steps: int, timeout: float, certify: bool) -> Row:
    """Return one domain's row. If that takes too long, try again with two short walks."""
    for size in ((walks, steps), (2, 10)):
        try:
            row, stopped = run_with_timeout(
                partial(examining, folder, *size, certify), Deadline(timeout), Row()
            )
        except consam.InputError as error:
            return {"verdict": error.cause}
        if not stopped:
            return row | {"walks": "" if any(folder.glob("*.plan")) else size[0]}
    return row | {"verdict": stopped}


def main() -> None:
    workers.may_fork = True  # a worker that was started clean would not know this script
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument("--walks", type=int, default=50)
    parser.add_argument("--steps", type=int, default=40, help="in each walk")
    parser.add_argument("--timeout", type=float, default=150, help="seconds for each try")
    parser.add_argument("--certify", action="store_true", help="have cvc5 decide each query too")
    options = parser.parse_args()
    rows = []
    for folder in options.folders:
        if len(list(folder.glob("*.pddl"))) < 2:
            parser.error(f"{folder} must hold domain.pddl and a problem")
        row = examine(folder, options.walks, options.steps, options.timeout, options.certify)
        rows.append({"domain": folder.name} | row)
        print(*rows[-1].values(), sep=" | ", file=sys.stderr)
    print(tabulate(rows, "keys", "github", floatfmt=".3f"))


if __name__ == "__main__":
    main()
