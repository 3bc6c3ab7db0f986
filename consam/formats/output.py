"""Write files atomically, and never over an input."""

import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

from consam.formats.text import Path, descriptor_of
from consam.reference.errors import InputError

_LONGEST_STEM = 230
"""A file name has at most 255 bytes, and needs room for its endings."""


def stem(name: str) -> str:
    """Turn a user's name into a short file name that has no dot and stays in its folder."""
    from hashlib import sha256
    from urllib.parse import quote

    quoted = quote(name.replace(":", "@"), safe="@").replace(".", "%2E")
    if len(quoted) <= _LONGEST_STEM:
        return quoted
    return f"{quoted[: _LONGEST_STEM // 2]}-{sha256(quoted.encode()).hexdigest()[:16]}"


def check_output(path: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse an output that cannot be written or is, under any name, one of the inputs."""
    if os.path.isdir(path) or os.fspath(path).endswith(os.sep):
        raise InputError("the output is a folder; name a file", os.fspath(path))
    if os.path.exists(path):
        for other in inputs:
            if other is not None and os.path.exists(other) and os.path.samefile(path, other):
                raise InputError("the output would overwrite an input", os.fspath(path))
    if descriptor_of(path) is None and (os.path.isfile(path) or not os.path.exists(path)):
        _check_room(os.path.dirname(os.path.realpath(path)), path)


def check_folders(*paths: Path | None) -> None:
    """Refuse each output folder that is asked for and cannot be written in."""
    for path in (path for path in paths if path is not None):
        _check_room(os.path.realpath(path), path)


def _check_room(folder: str, output: Path) -> None:
    """Refuse an output unless a file can be made in the nearest folder above it that exists."""
    while not os.path.lexists(folder):
        folder = os.path.dirname(folder)
    probe = _temporary(folder)
    try:
        with open(probe, "xb"):
            os.unlink(probe)
    except OSError as error:
        raise InputError(f"cannot write there: {error.strerror}", os.fspath(output)) from None


def _temporary(folder: str) -> str:
    return os.path.join(folder, f".consam-{os.urandom(8).hex()}.tmp")


def check_outputs(paths: Iterable[Path | None], inputs: Collection[Path | None]) -> None:
    """Check each output that is asked for, and that no two are one file."""
    taken: set[str] = set()
    for path in (path for path in paths if path is not None):
        check_output(path, inputs)
        real = os.path.realpath(path)
        if real in taken:
            raise InputError("two outputs need two different files", os.fspath(path))
        taken.add(real)


def write_file(path: Path, content: str | bytes, inputs: Iterable[Path | None] = ()) -> None:
    """Replace the file whole, or leave it as it was."""
    check_output(path, inputs)
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        descriptor = descriptor_of(path)
        if descriptor is not None:
            with open(descriptor, "wb", closefd=False) as stream:  # it may be a log, to add to
                stream.write(data)
        elif os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a device or a pipe, which must not be replaced
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", os.fspath(path)) from None


def write_into(
    folder: Path | None, files: Mapping[str, str], inputs: Collection[Path | None]
) -> None:
    """Write the files, if a folder is asked for."""
    if folder is not None:
        check_outputs((os.path.join(folder, name) for name in files), inputs)
        for name, text in files.items():
            write_file(os.path.join(folder, name), text)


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
    temporary = _temporary(folder)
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
