"""Plant faults that nobody here chose, with cosmic-ray, and count those that are caught.

    python benchmarks/mutants.py verdicts    the trusted code, against its tests
    python benchmarks/mutants.py learner     consam/learning, against the conformance cases alone
    python benchmarks/mutants.py certifier   consam/learning, against the certifier
    python benchmarks/mutants.py reference   reference/algorithms, against `consam prove`

For `reference`, every mutant is tried unless --sample is given. Otherwise a seeded sample is drawn,
with at most one mutant for each place and kind of operator. Annotations are left alone. The work is
done in copies of the project.
"""

import argparse
import ast
import difflib
import os
import queue
import shutil
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

from consam.system.deadline import Deadline
from consam.system.processes import run

ROOT = Path(__file__).parents[1]
VERDICTS = {
    "checkers/kernel/*.py checkers/smt/arithmetic.py checkers/smt/encoding.py "
    "checkers/smt/solver.py consam/simulation/grounding.py reference/arithmetic.py "
    "reference/logic.py reference/model.py reference/semantics.py reference/well_definedness.py": (
        "kernel/test_proof reference/test_semantics reference/test_logic kernel/test_semantics "
        "kernel/test_premises_from_text kernel/test_unstated_premises checkers/test_safety "
        "checkers/test_numbers kernel/test_grounding"
    ),
    "checkers/pairing/*.py": (
        "kernel/test_proof checkers/test_pairing kernel/test_premises_from_text "
        "kernel/test_unstated_premises checkers/test_premises"
    ),
    "checkers/comparison/by_plans/joint_vocabulary.py checkers/comparison/by_plans/product.py": (
        "checkers/test_comparing_by_plans"
    ),
}
"""The trusted source files, and the tests that are about them."""
LEARNER = " ".join(
    f"consam/learning/{name}.py"
    for name in (
        "build",
        "candidates",
        "binding_constraints",
        "candidate_elimination",
        "learner",
        "schema_assembly",
        "projection",
        "rules",
        "scopes",
        "simplify",
        "truth_tables",
    )
)
_LIFTED = "algorithm_3", "algorithm_4", "binding"
_LIFTED_CLAIMS = "lifted-reference", "two-learners"
_GROUNDED_CLAIMS = "rules", "safety", "code", "space"


class Mutant(NamedTuple):
    file: Path
    line: int
    operator: str
    occurrence: int

    @property
    def code(self) -> str:
        operator = plugins.get_operator(self.operator)()
        return str(mutate_code((ROOT / self.file).read_text(), operator, self.occurrence))

    def __str__(self) -> str:
        diff = difflib.ndiff((ROOT / self.file).read_text().splitlines(), self.code.splitlines())
        changed = (line[2:].strip() for line in diff if line[0] in "+-")
        return f"{self.file}:{self.line}: {'  ->  '.join(changed)}"


def files_of(patterns: str) -> list[Path]:
    return [f.relative_to(ROOT) for pattern in patterns.split() for f in sorted(ROOT.glob(pattern))]


def mutants_of(file: Path) -> list[list[Mutant]]:
    """Return the mutants of a file, grouped by their position and their kind of operator."""
    source = (ROOT / file).read_text()
    fields = (
        getattr(n, key, None)
        for n in ast.walk(ast.parse(source))
        for key in ("annotation", "returns")
    )
    hints = [((a.lineno, a.col_offset), (a.end_lineno, a.end_col_offset)) for a in fields if a]
    nodes, by_position = list(ast_nodes(get_ast(source))), dict[Any, list[Mutant]]()
    for name in sorted(plugins.operator_names()):
        if plugins.get_operator(name).arguments():
            continue
        operator = plugins.get_operator(name)()
        starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
        for occurrence, start in enumerate(starts):
            if not any(first <= start < last for first, last in hints):
                mutant = Mutant(file, start[0], name, occurrence)
                by_position.setdefault((start, name.partition("_")[0]), []).append(mutant)
    return list(by_position.values())


def python(folder: Path, seconds: float, *args: str) -> tuple[int | None, str]:
    """Run Python, and return its output with its exit status, which is None after a time-out."""
    env = {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1", "CONSAM_PROFILE": "quick"}
    capped = ["sh", "-c", 'ulimit -v 4000000; exec "$@"', "sh", sys.executable, *args]
    done = run(capped, Deadline(seconds), cwd=str(folder), env=env)
    return done.code if done.ending == "exited" else None, done.stdout


def against_tests(file: Path, folder: Path) -> str:
    names = next(tests for sources, tests in VERDICTS.items() if file in files_of(sources))
    tests = [f"tests/{name}.py" for name in names.split()]
    options = "-x", "-q", "-p", "no:xdist", "-p", "no:cacheprovider"
    return "survived" if python(folder, 120, "-m", "pytest", *options, *tests)[0] == 0 else "caught"


def against_cases(file: Path, folder: Path) -> str:
    return _learn_and_judge(folder, "judge")


def against_certifier(file: Path, folder: Path) -> str:
    return _learn_and_judge(folder, "certify")


def _learn_and_judge(folder: Path, half: str) -> str:
    """Let the mutant learn in its copy, and the true checkers judge what it has learned."""
    answers, script = str(folder / "answers.json"), "benchmarks/learner_answers.py"
    recording = "record" if half == "judge" else "record-unchecked"
    if python(folder, 15, script, recording, answers)[0] != 0:
        return "fails to run"
    status, outcome = python(ROOT, 600, script, half, answers)
    return outcome.strip() if status == 0 else "not judged"


def against_claims(file: Path, folder: Path) -> str:
    script = "benchmarks/reference_answers.py"
    status, digest = python(folder, 30, script, "models")
    if status != 0:
        return "caught by a crash"
    # The sample of models may miss a change, so the claims about this code are always asked.
    claims = _LIFTED_CLAIMS if file.stem in _LIFTED else _GROUNDED_CLAIMS
    outcome = python(folder, 600, script, "claims", *claims)[1].strip()
    if outcome == "survived":
        if digest == _true_models():
            return "same meaning"
        outcome = python(folder, 600, script, "claims")[1].strip()
    return outcome or "not judged"


@cache
def _true_models() -> str:
    return python(ROOT, 60, "benchmarks/reference_answers.py", "models")[1]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("target", choices=["verdicts", "learner", "certifier", "reference"])
    parser.add_argument("--sample", type=int, help="default: 200, or all for `reference`")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", type=int, help="these numbers of the sample")
    parser.add_argument("-j", "--jobs", type=int, default=os.cpu_count() or 1)
    options = parser.parse_args()
    verdicts, rng = options.target == "verdicts", Random(options.seed)
    patterns, judge = {
        "verdicts": (" ".join(VERDICTS), against_tests),
        "learner": (LEARNER, against_cases),
        "certifier": (LEARNER, against_certifier),
        "reference": ("reference/algorithms/[a-z]*.py", against_claims),
    }[options.target]
    files = files_of(patterns)
    groups = [group for file in files for group in mutants_of(file)]
    if options.target == "reference":
        everything = [mutant for group in groups for mutant in group]
        size = options.sample or len(everything)
    else:
        everything = [rng.choice(group) for group in groups]
        size = options.sample or 200
    chosen = rng.sample(everything, min(size, len(everything)))
    sample = dict(enumerate(chosen))
    with tempfile.TemporaryDirectory() as work, ThreadPoolExecutor(options.jobs) as pool:
        free = queue.SimpleQueue[Path]()
        for job in range(options.jobs):
            copy, hidden = Path(work, str(job)), shutil.ignore_patterns(".*")
            free.put(shutil.copytree(ROOT, copy, symlinks=True, ignore=hidden))
        controls = [files_of(group)[0] for group in VERDICTS] if verdicts else files[:1]
        for file in () if options.only else controls:
            if judge(file, copy) not in ("survived", "same meaning"):
                sys.exit(f"{file} is caught with no mutation")

        def attempt(number: int) -> str:
            mutant, folder = sample[number], free.get()
            (folder / mutant.file).write_text(mutant.code)
            outcome = judge(mutant.file, folder)
            shutil.copy(ROOT / mutant.file, folder / mutant.file)
            free.put(folder)
            print(f"{number:3} {outcome:13} {mutant}", flush=True)
            return outcome

        counts = Counter(pool.map(attempt, options.only or sample))
    print(f"\nOf {len(everything)} mutants, {counts.total()} were tried: {dict(counts)}")
    caught = sum(count for outcome, count in counts.items() if outcome.startswith("caught"))
    print(f"Caught: {caught / (caught + counts['survived'] or 1):.1%}")
    must_catch_all = options.target in ("reference", "certifier")
    if must_catch_all and counts["survived"] + counts["not judged"]:
        sys.exit(1)


if __name__ == "__main__":
    main()
