"""Counterexamples as files."""

import os
from collections.abc import Mapping, Sequence
from urllib.parse import quote

from consam.checkers.safety.counterexample import Counterexample
from consam.formats.output import check_outputs, write_file
from consam.formats.pddl_writer import format_problem
from consam.formats.plans import format_plan
from consam.formats.text import Path
from consam.reference.model import Signature


def witness_files(found: Sequence[Counterexample], signature: Signature) -> dict[str, str]:
    files = {}
    for one in found:
        files[f"{stem(one.call.action)}.pddl"] = format_problem(one.as_problem(), signature)
        files[f"{stem(one.call.action)}.plan"] = format_plan([one.call])
    return files


def stem(action: str) -> str:
    """An action's name as a file name that stays in its folder."""
    return quote(action, safe="").replace(".", "%2E")


def write_all(folder: Path | None, files: Mapping[str, str], read: Sequence[Path]) -> None:
    if folder is not None:
        check_outputs((os.path.join(folder, name) for name in files), read)
        for name, text in files.items():
            write_file(os.path.join(folder, name), text, read)
