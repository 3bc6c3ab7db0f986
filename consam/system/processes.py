"""Run other people's programs: no shell, a time limit, and no process left behind."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Literal

import psutil

from consam.reference.errors import InputError, unknown
from consam.system.deadline import Deadline

MAX_OUTPUT_BYTES = 16 * 2**20

_MARK = "CONSAM_RUN"
_PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")


def split_command(command: str) -> list[str]:
    try:
        return shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot read the command: {error}") from None


@dataclass(frozen=True)
class Template:
    """A command line with `{placeholders}`. Values go in as they are, and are never split."""

    words: tuple[str, ...]

    @staticmethod
    def parse(command: str, allowed: Sequence[str], required: Sequence[str] = ()) -> "Template":
        words = split_command(command)
        if not words or not shutil.which(words[0]):
            raise InputError(f"cannot find the program '{words[0] if words else ''}'")
        template = Template(tuple(words))
        for name in sorted(template.placeholders - set(allowed)):
            raise InputError(f"the command has an {unknown('placeholder', name, allowed)}")
        for name in sorted(set(required) - template.placeholders):
            raise InputError(f"the command must use {{{name}}}")
        return template

    @property
    def placeholders(self) -> set[str]:
        return {name for word in self.words for name in _PLACEHOLDER.findall(word)}

    def fill(self, values: Mapping[str, str | Sequence[str]]) -> list[str]:
        """A word with a list placeholder is repeated for each item of the list."""
        argv: list[str] = []
        for word in self.words:
            texts = _PLACEHOLDER.split(word)
            options = [values[t] if i % 2 else t for i, t in enumerate(texts)]
            lists = [[option] if isinstance(option, str) else option for option in options]
            argv += map("".join, product(*lists))
        return argv


@dataclass(frozen=True)
class Finished:
    ending: Literal["exited", "timed out", "flooded"]
    code: int
    stdout: str
    stderr: str

    @property
    def last_words(self) -> str:
        lines = (self.stderr.strip() or self.stdout.strip()).splitlines()
        return "".join(c if c.isprintable() else " " for c in lines[-1][:300]) if lines else ""


def run(
    argv: Sequence[str],
    deadline: Deadline,
    *,
    cwd: str | None = None,
    env: Mapping[str, str] | None = None,
    watch: str | None = None,
    cancel: threading.Event | None = None,
) -> Finished:
    """Run a program to its end or the deadline. The file `watch` counts as its output."""
    mark = f"{os.getpid()}-{os.urandom(8).hex()}"
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:

        def flooded() -> bool:
            sizes = [os.fstat(stream.fileno()).st_size for stream in (out, err)]
            with suppress(OSError):
                sizes.append(os.path.getsize(watch or ""))
            return max(sizes) > MAX_OUTPUT_BYTES

        try:
            process = subprocess.Popen(
                argv,
                cwd=cwd,
                env={**os.environ, **(env or {}), _MARK: f"{os.environ.get(_MARK, '')} {mark}"},
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"cannot run '{argv[0]}': {error.strerror}") from None
        try:
            while process.poll() is None:
                if deadline.passed or flooded() or (cancel and cancel.is_set()):
                    break
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.02)
            exited = process.poll() is not None
        finally:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
            kill_marked(mark)
            process.wait()
        texts = [
            os.pread(s.fileno(), MAX_OUTPUT_BYTES, 0).decode(errors="replace") for s in (out, err)
        ]
        if flooded():
            return Finished("flooded", process.returncode, *texts)
        return Finished("exited" if exited else "timed out", process.returncode, *texts)


def kill_marked(prefix: str) -> None:
    """Kill what left its process group too: every descendant inherits the mark."""
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if f" {prefix}" in process.environ().get(_MARK, ""):
                process.kill()
