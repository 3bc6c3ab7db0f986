"""`consam conform`."""

from consam._api import inputs
from consam._api.inputs import Names
from consam.checkers.conformance import command
from consam.checkers.conformance.arguments import Function
from consam.checkers.conformance.examiner import Examiner
from consam.checkers.conformance.learners import Learner, check_dialect
from consam.checkers.conformance.report import CaseList, ConformanceReport
from consam.checkers.conformance.selection import CaseFiles, select
from consam.formats.text import Path
from consam.reference.errors import InputError


def conform(
    learner: str | Function,
    *,
    cases: CaseFiles = None,
    tags: Names = (),
    skip_tags: Names = (),
    only: Names = (),
    typed: bool = False,
    isolate: bool = False,
    keep: Path | None = None,
    level: str = "rejects",
    random: int = 0,
    seed: int = 0,
    known_failures: Path | None = None,
    write_known_failures: Path | None = None,
    dialect: str = "sam",
    timeout: float = 60,
    jobs: int | None = None,
    junit: Path | None = None,
    save: Path = "consam-failures",
    progress: bool = False,
) -> ConformanceReport:
    """Test a learner, a command or a function, on the bundled cases or on `cases`.

    `random` adds generated cases. The first that fails at each level is shrunk, and kept in `save`.
    `typed` gives each case types and parameters, `isolate` each run a fresh working directory, and
    `keep` is a folder for all there is to know about each failure. `known_failures` lists the
    cases that may fail, and `write_known_failures` gets the list of those that fail in this run.
    """
    examiner = Examiner(Learner.of(learner, dialect, inputs.seconds(timeout), isolate), level)
    if random < 0:
        raise InputError("the number of random cases must be 0 or more")
    request = command.Request(
        examiner=examiner,
        selection=select(cases, tags, skip_tags, only, typed),
        typed=typed,
        random=random,
        seed=seed,
        known_failures=known_failures,
        write_known_failures=write_known_failures,
        workers=inputs.workers(jobs),
        junit=junit,
        keep=keep,
        save=save,
        progress=progress,
    )
    return command.conform(request)


def conformance_cases(
    *,
    cases: CaseFiles = None,
    tags: Names = (),
    skip_tags: Names = (),
    only: Names = (),
    dialect: str = "sam",
    typed: bool = False,
    export: Path | None = None,
) -> CaseList:
    """List the conformance cases. `export` is a folder, to get them as plain files."""
    check_dialect(dialect)
    return command.list_cases(select(cases, tags, skip_tags, only, typed), dialect, export)
