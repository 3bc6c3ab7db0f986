"""Write all that is known about a failed case into files."""

import os
import shlex

from consam.checkers.conformance.case import Case
from consam.checkers.conformance.examiner import LearnerRun, Result
from consam.checkers.conformance.learners import Learner, learner_files, placeholders
from consam.checkers.conformance.storage import format_case
from consam.formats.output import write_into
from consam.formats.text import Path
from consam.system.processes import Template, quoted


def rerun_command(learner: Learner, path: str) -> str:
    """Return the command or the call that runs the case at this path again."""
    if not isinstance(learner.program, Template):
        isolate = ", isolate=True" if learner.isolated else ""
        return f"consam.conform(learner, cases={path!r}, dialect={learner.dialect!r}{isolate})"
    words = ["consam", "conform", "--learner", learner.program.text]
    if learner.dialect != "sam":
        words += ["--dialect", learner.dialect]
    if learner.timeout != 60:
        words += ["--timeout", f"{learner.timeout:g}"]
    if learner.isolated:
        words.append("--isolate")
    return " ".join(map(quoted, [*words, "--cases", path]))


def _files(
    case: Case, result: Result, run: LearnerRun, learner: Learner, folder: str
) -> dict[str, str]:
    """Return the text of each file, by its name in the case's own folder."""
    trajectories, seed, answer, _ = run
    given, names = learner_files(case.real.signature, trajectories, learner.dialect)
    rerun = rerun_command(learner, os.path.join(folder, f"{case.name}.toml"))
    report = [
        f"{case.name} {result.status} at level '{result.level}'",
        case.point,
        result.detail,
        "",
        "To run the case again:",
        f"  {rerun}",
    ]
    if isinstance(learner.program, Template):
        domain, *paths = (os.path.join(folder, "input", name) for name in ("domain.pddl", *names))
        argv = learner.program.fill(
            placeholders(domain, paths, os.path.join(folder, "again.pddl"), case.settings)
        )
        report += ["To run the learner alone:", f"  PYTHONHASHSEED={seed} {shlex.join(argv)}"]
    return {
        **{os.path.join("input", name): text for name, text in given.items()},
        **result.files,
        **({} if answer.model is None else {"learned.pddl": answer.model}),
        **case.domain_files(),
        f"{case.name}.toml": format_case(case, rerun),
        "stdout.txt": answer.stdout,
        "stderr.txt": answer.stderr,
        "report.txt": "\n".join(report) + "\n",
    }


def keep_failure(case: Case, result: Result, learner: Learner, parent: Path) -> str | None:
    """Write the files to a new folder, so that nothing of an earlier run is lost or mixed in."""
    if result.run is None:
        return None
    folder = os.path.join(parent, case.name)
    number = 1
    while os.path.lexists(folder):
        number += 1
        folder = os.path.join(parent, f"{case.name}.{number}")
    write_into(folder, _files(case, result, result.run, learner, folder), ())
    return folder
