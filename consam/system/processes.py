"""Run other people's programs: no shell, a time limit, and no process left behind."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Literal

from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.process_group import process_group
from consam.system.serving import in_worker
from consam.system.timeouts import call_with_timeout
from consam.system.wording import unknown

MAX_OUTPUT_BYTES = 16 * 2**20

_TROUBLE = re.compile(
    r"(?i)error|exception|fatal|invalid|unknown|unsupported|not supported|undefined|expected"
)
_PARTING = re.compile(
    r"INFO +Planner time|Driver aborting|\w+ exit code: |Peak memory|Remove interm"
)
_PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")
_DOUBLED = re.compile(r"\{\{([a-z_]+)\}\}")


def split_command(command: str) -> list[str]:
    try:
        return shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot read the command: {error}") from None


def quoted(word: str) -> str:
    """Quote a word for a shell, in whichever quotes leave it readable."""
    return f'"{word}"' if "'" in word and not re.search(r'["$`\\!]', word) else shlex.quote(word)


@dataclass(frozen=True)
class Template:
    """A command line with `{placeholders}`. Values go in as they are, and are never split.

    `{{word}}` stands for the text `{word}`, if the word is no placeholder.
    """

    words: tuple[str, ...]
    text: str
    """The command as the user wrote it."""
    allowed: tuple[str, ...]

    @staticmethod
    def parse(command: str, allowed: Sequence[str], required: Sequence[str] = ()) -> "Template":
        words = split_command(command)
        if not words or not shutil.which(words[0]):
            raise InputError(f"cannot find the program '{words[0] if words else ''}'")
        template = Template(tuple(words), command, tuple(allowed))
        for name in _PLACEHOLDER.findall(_DOUBLED.sub("", command)):
            if name not in allowed:
                literal = f"write {{{{{name}}}}} for the text itself"
                raise InputError(
                    f"the command has an {unknown('placeholder', name, allowed, literal)}"
                )
        missing = set(required) - template.placeholders
        if missing:
            raise InputError(f"the command must use {{{min(missing)}}}")
        return template

    @property
    def placeholders(self) -> set[str]:
        return {name for word in self.words for name in _PLACEHOLDER.findall(word)} & {
            *self.allowed
        }

    def fill(self, values: Mapping[str, str | Sequence[str]]) -> list[str]:
        """Fill in the placeholders. A word with a list is repeated for each item of the list."""
        argv: list[str] = []
        for word in self.words:
            texts = _PLACEHOLDER.split(word)
            options = [values.get(t, t) if i % 2 else t for i, t in enumerate(texts)]
            lists = [[option] if isinstance(option, str) else option for option in options]
            argv += map("".join, product(*lists))
        return argv


@dataclass(frozen=True)
class Finished:
    """Says how a program ended, and what it printed."""

    ending: Literal["exited", "timed out", "flooded"]
    code: int
    stdout: str
    stderr: str

    @property
    def last_words(self) -> str:
        return " | ".join(self.last_lines)[:400]

    @property
    def last_lines(self) -> list[str]:
        """Return the lines about the program's failure, which are often not its very last."""
        errors, output = (
            [line.strip() for line in text.splitlines() if line.strip()]
            for text in (self.stderr, self.stdout)
        )
        lines = [line for line in errors or output if not _PARTING.match(line)]
        telling = [i for i, line in enumerate(lines) if _TROUBLE.search(line)]
        start = -1 if self.crashed else telling[-1] if telling else -5
        return ["".join(c if c.isprintable() else " " for c in x[:400]) for x in lines[start:][:5]]

    @property
    def crashed(self) -> bool:
        """It printed the stack trace of Python or of Java."""
        return bool(re.search(r"(?m)^Traceback \(most recent|^Exception in thread", self.stderr))


def run(
    argv: Sequence[str],
    deadline: Deadline,
    *,
    cwd: str | None = None,
    env: Mapping[str, str] | None = None,
    watch: str | None = None,
) -> Finished:
    """Run a program to its end or the deadline. The file `watch` counts as its output."""
    if not in_worker():  # the caller's program may ignore or reap children, and lose their status
        again = partial(run, argv, deadline, cwd=cwd, env=env, watch=watch)
        return call_with_timeout(again, deadline, Finished("timed out", -1, "", ""))[0]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:

        def flooded() -> bool:
            sizes = [os.fstat(stream.fileno()).st_size for stream in (out, err)]
            with suppress(OSError):
                sizes.append(os.path.getsize(watch or ""))
            return max(sizes) > MAX_OUTPUT_BYTES

        with ExitStack() as reaper, process_group() as members:
            try:
                process = subprocess.Popen(
                    argv,
                    cwd=cwd,
                    env={**os.environ, **(env or {}), **members.environment},
                    stdin=subprocess.DEVNULL,
                    stdout=out,
                    stderr=err,
                    start_new_session=True,
                )
            except OSError as error:
                raise InputError(f"cannot run '{argv[0]}': {error.strerror}") from None
            reaper.callback(process.wait)
            members.led_by(process.pid)
            while process.poll() is None:
                if deadline.passed or flooded():
                    break
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.02)
            exited = process.poll() is not None
        texts = [
            os.pread(s.fileno(), MAX_OUTPUT_BYTES, 0).decode(errors="replace") for s in (out, err)
        ]
        if flooded():
            return Finished("flooded", process.returncode, *texts)
        return Finished("exited" if exited else "timed out", process.returncode, *texts)
