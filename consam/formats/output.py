"""Write files atomically, and never over an input."""

import os
from collections.abc import Collection, Iterable
from contextlib import suppress

from consam.formats.text import Path
from consam.reference.errors import InputError


def check_output(path: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse an output that is a folder or, under any name, one of the inputs."""
    if os.path.isdir(path):
        raise InputError("the output is a folder; name a file", os.fspath(path))
    if os.path.exists(path):
        for other in inputs:
            if other is not None and os.path.exists(other) and os.path.samefile(path, other):
                raise InputError("the output would overwrite an input", os.fspath(path))


def check_outputs(paths: Iterable[Path | None], inputs: Collection[Path | None]) -> None:
    """Check each output that is asked for, and that no two are one file."""
    taken: set[str] = set()
    for path in (path for path in paths if path is not None):
        check_output(path, inputs)
        if (real := os.path.realpath(path)) in taken:
            raise InputError("two outputs need two different files", os.fspath(path))
        taken.add(real)


def write_file(path: Path, content: str | bytes, inputs: Iterable[Path | None] = ()) -> None:
    """Replace the file whole, or leave it as it was."""
    check_output(path, inputs)
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a device or a pipe, which must not be replaced
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", os.fspath(path)) from None


def write_new_files(files: Collection[tuple[Path, bytes]]) -> None:
    """Write copies of bundled files, unless that would replace someone's edits."""
    for path, content in files:
        if os.path.isfile(path):
            with open(path, "rb") as file:
                if file.read() != content:
                    raise InputError("a different file is in the way", os.fspath(path))
    for path, content in files:
        write_file(path, content)


def _replace(target: str, data: bytes) -> None:
    folder = os.path.dirname(target)
    os.makedirs(folder, exist_ok=True)
    temporary = os.path.join(folder, f".consam-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(temporary, os.stat(target).st_mode)
        os.replace(temporary, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(temporary)
