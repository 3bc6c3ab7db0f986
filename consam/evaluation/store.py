"""Keep results in an SQLite file. Users keep these, so every version must stay readable.

A result is found by its label and by a fingerprint of all that it depends on. A result for other
inputs or settings stays beside the new one. Only a crash is ever replaced.
"""

import hashlib
import json
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from consam.evaluation.jobs import Job, PlanJob, Result, is_lasting
from consam.reference.errors import InputError
from consam.system.processes import split_command

FORMAT = 1
_APPLICATION = int.from_bytes(b"csam")
_SCHEMA = (
    """CREATE TABLE results (
    label TEXT NOT NULL, fingerprint TEXT NOT NULL, result TEXT NOT NULL,
    PRIMARY KEY (label, fingerprint))""",
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
)


class Store:
    """Keeps the results of jobs in an SQLite file, so that an evaluation can be resumed."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def results(self, label: str) -> dict[str, Result]:
        """Return the stored results, by their fingerprints."""
        query = "SELECT fingerprint, result FROM results WHERE label = ?"
        return {key: json.loads(text) for key, text in self._connection.execute(query, [label])}

    def add(self, label: str, fingerprint: str, result: Result) -> None:
        with self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            old = self.results(label).get(fingerprint)
            if old is None or not is_lasting(old):
                row = label, fingerprint, json.dumps(result)
                self._connection.execute("INSERT OR REPLACE INTO results VALUES (?, ?, ?)", row)


@contextmanager
def open_store(path: str) -> Iterator[Store]:
    os.makedirs(os.path.dirname(os.path.abspath(path)), exist_ok=True)
    try:
        with closing(sqlite3.connect(os.path.abspath(path), timeout=60)) as connection:
            with connection:
                connection.execute("BEGIN IMMEDIATE")  # another process may be creating it too
                if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                    for statement in _SCHEMA:
                        connection.execute(statement)
                (application,) = connection.execute("PRAGMA application_id").fetchone()
                (version,) = connection.execute("PRAGMA user_version").fetchone()
            if application != _APPLICATION:
                raise InputError("this is no store of consam's results", path)
            elif version != FORMAT:
                raise InputError(f"this release reads results format {FORMAT}, not {version}", path)
            yield Store(connection)
    except sqlite3.Error as error:
        raise InputError(f"cannot use the results store: {error}", path) from None


def fingerprints(jobs: Iterable[Job]) -> list[str]:
    """Return a hash of each job's inputs. The files that a command names are read only once."""
    describe = cache(_command)
    return [_fingerprint(job, describe) for job in jobs]


def _fingerprint(job: Job, describe: Callable[[str | None], list[str]]) -> str:
    """Hash a job's inputs. This is part of the format: a change would hide every stored result."""
    parts: list[object]
    if isinstance(job, PlanJob):
        planning = job.planning
        parts = [job.model.content, job.problem.content, describe(planning.command)]
        parts += [planning.direct, float(planning.timeout), planning.memory]
        parts += [job.invariants] if job.invariants is not None else []
    else:
        s = job.settings
        parts = [[(t.problem.content, t.plan) for t in tasks] for tasks in (job.train, job.test)]
        parts += [s.n, s.k, s.universal, s.disjunctive, s.antecedents]
        parts += [job.learner and [describe(job.learner), job.dialect, float(job.timeout)]]
        # A later option counts only where it is used, so that earlier results keep their keys.
        if s.clauses != 1:
            parts.append({"clauses": s.clauses})
        if s.uniform:
            parts.append("uniform")
        if job.compact:
            parts.append("compact")
    text = json.dumps([job.domain.content, *parts], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _command(command: str | None) -> list[str]:
    """Identify a command by its words, and the content of each file that it names."""
    words = split_command(command or "")
    return words + [_digest(word) for word in words if os.path.isfile(word)]


def _digest(path: str) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
