"""Gather the trajectories that a command is given, and the assumptions that reading them adds."""

import os
from collections.abc import Iterable

from consam.formats.corpus import Corpus, Run, find_runs
from consam.formats.diagnostics import Diagnostic
from consam.formats.sources import listed, optional, paths, source
from consam.formats.text import Path, Source
from consam.formats.trajectories import TrajectoryReader
from consam.formats.trajectories.validation import Validation
from consam.reference.model import Signature
from consam.system.progress import progress_bar

Trajectories = Source | Iterable[Source | Run]
"""Trajectories are given as files, folders, texts, or pairs of a trajectory and its problem."""


class TrainingData:
    """The trajectories that a command was given, and the warnings that reading them gave."""

    def __init__(
        self, trajectories: Trajectories, problems: Path | None, validation: Validation
    ) -> None:
        given: list[Source | Run] = listed(trajectories)
        self.runs: list[Run] = []
        self.validation = validation
        self._notes: list[Diagnostic] = []
        files: list[Path] = []
        for item in given:
            if isinstance(item, tuple):
                self.runs.append((source(item[0]), optional(item[1])))
                continue
            one = source(item)
            if isinstance(one, str | os.PathLike):
                files.append(one)
            else:
                self.runs.append((one, None))
        if files or not self.runs:
            self.runs += find_runs(files, problems, self._notes)

    @property
    def files(self) -> list[Path]:
        return paths(*(file for run in self.runs for file in run))

    def corpus(
        self,
        signature: Signature,
        progress: bool,
        *,
        exact_types: bool,
        foreign_actions: bool = False,
    ) -> Corpus:
        reader = TrajectoryReader(
            signature, exact_types, foreign_actions, validation=self.validation
        )
        return Corpus(reader, self.runs, progress_bar(progress))

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Return the warnings so far. They are complete once the corpus has been read."""
        return (*self._notes, *self.validation.notes())


def ignored_fluents(signature: Signature, names: Iterable[str]) -> list[str]:
    """Return the assumption that each ignored fluent or derived predicate stands for."""
    kinds = dict.fromkeys(signature.derived, "derived predicate")
    return [
        f"nothing depends on the {kinds.get(name, 'numeric fluent')} {name}, which was ignored"
        for name in names
    ]


def trusted_declarations(file: str) -> str:
    """Return the assumption about the declarations, which no data can confirm."""
    return f"the real types, constants, predicates and parameters are as {file} declares them"
