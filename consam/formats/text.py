"""From the bytes of a file to lower-case text without comments, line numbers intact."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from consam.reference.errors import InputError, LimitError

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = {code: " " for code in (*range(32), 127) if code != ord("\n")}
_UNUSUAL = {
    **dict.fromkeys(range(128, 160), " "),
    **dict.fromkeys(map(ord, "\x85\u2028\u2029"), "\n"),
    **dict.fromkeys(map(ord, "\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"), ""),
    **dict.fromkeys((*range(0x2010, 0x2016), 0x2212), "-"),  # a word processor's dashes
}


@dataclass(frozen=True)
class Text:
    """The content of a file that is not on disk, and the name that errors give it."""

    content: str
    name: str = "<text>"


Path = str | os.PathLike[str]
Source = Path | Text


def name_of(source: Source) -> str:
    return source.name if isinstance(source, Text) else os.fspath(source)


@contextmanager
def reading(source: Source) -> Iterator[str]:
    """Give the cleaned text, and put the file's name on any error raised about it."""
    try:
        text = _clean(source.content if isinstance(source, Text) else read_text(source))
        if not text or text.isspace():
            raise InputError("the file is empty, or holds only comments", line=1)
        yield text
    except InputError as error:
        error.file = error.file or name_of(source)
        raise


def read_text(path: Path) -> str:
    """The text of a file, unzipped and decoded, without its byte-order mark."""
    try:
        with open(path, "rb") as file:
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            stream, data = gzip.GzipFile(fileobj=file) if zipped else file, bytearray()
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


def _clean(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        import unicodedata

        text = unicodedata.normalize("NFC", text.translate(_UNUSUAL))
    if ";" in text or "#" in text:
        text = re.sub(r"(?s);[^\n]*|#\|.*?(?:\|#|\Z)", _keep_lines, text)
    return text.translate(_CONTROLS).lower()


def _keep_lines(comment: re.Match[str]) -> str:
    if comment[0].startswith("#") and not comment[0].endswith("|#"):
        line = comment.string.count("\n", 0, comment.start()) + 1
        raise InputError("this '#|' comment is never closed", line=line)
    return " " + "\n" * comment[0].count("\n")
