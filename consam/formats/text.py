"""Turn the bytes of a file into lower-case text without comments, and keep its line numbers."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from consam.formats import pddl_library
from consam.formats.diagnostics import Diagnostics, FaultyFileError
from consam.formats.fences import blank, unfenced
from consam.reference.errors import InputError, LimitError
from consam.system.serving import callers_file, in_worker

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_COMMENT = re.compile(r"(?s);[^\n\r\x85\u2028\u2029]*|#\|.*?(?:\|#|\Z)")
_CONTROLS = {code: " " for code in (*range(32), 127) if code != ord("\n")}
_UNUSUAL = {
    **dict.fromkeys((*range(128, 161), *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000), " "),
    **dict.fromkeys(map(ord, "\x85\u2028\u2029"), "\n"),
    **dict.fromkeys(map(ord, "\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"), ""),
    **dict.fromkeys((*range(0x2010, 0x2016), 0x2212), "-"),  # a word processor's dashes
}


@dataclass(frozen=True)
class Text:
    """The content of a file that is not on disk, and the name that errors give it."""

    content: str
    name: str = "<text>"


class PddlObject(Protocol):
    """A `Domain` or a `Problem` of the `pddl` library, which consam does not import."""

    @property
    def name(self) -> str: ...
    @property
    def requirements(self) -> object: ...


Path = str | os.PathLike[str]
Source = Path | Text | PddlObject


def is_pddl_object(value: object) -> bool:
    return any(kind.__module__ == "pddl.core" for kind in type(value).__mro__)


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return source.name if isinstance(source, Text) else f"<{getattr(source, 'name', 'object')}>"


def load(source: Source) -> Text:
    """Read a source into memory, so that it can be read twice even if it is a pipe."""
    if isinstance(source, str | os.PathLike):
        return Text(read_text(source), name_of(source))
    if is_pddl_object(source):
        return Text(pddl_library.text_of(source), name_of(source))
    if not isinstance(source, Text):
        raise InputError(f"expected a path or a text, not a {type(source).__name__}")
    return source


@contextmanager
def reading(
    source: Source, *, pddl: bool = False, tolerant: bool = False
) -> Iterator[tuple[str, Diagnostics]]:
    """Give the cleaned text, and a place for its faults. Unless `tolerant`, those are raised."""
    faults = Diagnostics(name_of(source))
    try:
        content = load(source).content
    except InputError as error:
        error.file = error.file or faults.file
        raise
    try:
        text = clean(content, pddl=pddl)
        if not text or text.isspace():
            raise InputError("the file is empty, or holds only comments", line=1, column=1)
        yield text, faults
    except InputError as error:
        if error.file not in ("", faults.file) or isinstance(error, FaultyFileError):
            raise
        faults.mended.clear()
        faults.add(error)
        faults.refuse()
    if not tolerant:
        faults.refuse()


def read_text(path: Path) -> str:
    """Return the text of a file, unzipped and decoded, without its byte-order mark."""
    try:
        descriptor = descriptor_of(path) if in_worker() else None
        with open(path if descriptor is None else callers_file(descriptor), "rb") as file:
            if file.seekable():
                file.seek(0)
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            stream = gzip.GzipFile(fileobj=file) if zipped else file
            data = bytearray()
            while block := stream.read(2**20):
                data += block
                if len(data) > MAX_FILE_BYTES:
                    cause = f"the file is past the limit of {MAX_FILE_BYTES // 2**20} MiB"
                    raise LimitError(cause, os.fspath(path))
    except (OSError, EOFError, ValueError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file: {reason}", os.fspath(path)) from None
    return _decode(data)


def _decode(data: bytearray) -> str:
    """Decode by the byte-order mark, or as UTF-16 if every other byte is zero, or as UTF-8."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[0:400:2], data[1:400:2]
    if encoding is None and odd.count(0) > len(odd) / 2 > even.count(0):
        encoding = "utf-16-le"
    if encoding is None and even.count(0) > len(even) / 2 > odd.count(0):
        encoding = "utf-16-be"
    try:
        return data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"the file is broken {encoding}: {error.reason}", line=1) from None
        # Any legacy code page will do: distinct bytes stay distinct names.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "backslashreplace")


def tidy(text: str) -> str:
    """Make the line ends and the characters plain. Lines and columns are counted in the result."""
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        import unicodedata

        text = unicodedata.normalize("NFC", text.translate(_UNUSUAL))
    return text


def clean(text: str, *, pddl: bool) -> str:
    """Return the text as the parsers take it: tidied, in lower case, and without comments."""
    return code_of(tidy(text), pddl=pddl).translate(_CONTROLS).lower()


def code_of(text: str, *, pddl: bool) -> str:
    """Blank the comments and the Markdown of a text. Every character keeps its position."""
    text = unfenced(text, pddl=pddl)
    return _COMMENT.sub(_blank_comment, text) if ";" in text or "#" in text else text


def _blank_comment(comment: re.Match[str]) -> str:
    if comment[0].startswith("#") and not comment[0].endswith("|#"):
        line = comment.string.count("\n", 0, comment.start()) + 1
        raise InputError("this '#|' comment is never closed; end it with '|#'", line=line)
    return blank(comment[0])


def position(text: str, offset: int) -> tuple[int, int]:
    """Return the line and the column of an offset in a text."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def descriptor_of(path: Path) -> int | None:
    """Return the file descriptor that a name such as /dev/stdout stands for, if it is one."""
    name = os.fspath(path)
    for _ in range(16):
        folder, last = os.path.split(os.path.abspath(name))
        if last.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def require_format(text: Text, kind: str, newest: int) -> bool:
    """Refuse an unknown version of a stored format, and tell whether the file names a version."""
    version = re.search(rf"(?im)^\W*; *consam {kind}, format (\S+)", text.content)
    known = [str(number) for number in range(1, newest + 1)]
    if version and version[1] not in known:
        cause = f"this release reads {kind} format {' and '.join(known)}, not {version[1]}"
        raise InputError(cause, text.name, position(text.content, version.start(1))[0])
    return bool(version)
