"""Start the black box that is to be explored, and talk to it.

It is a command that speaks the simulator protocol, a Python object with `reset` and `step`, or
engines of unified-planning. A command runs in a process group of its own, which is ended on
leaving.
"""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from consam.exploration.unified_planning import UnifiedPlanning
from consam.reference.errors import InputError
from consam.system.channel import is_readable
from consam.system.deadline import Deadline
from consam.system.process_group import process_group
from consam.system.processes import MAX_OUTPUT_BYTES, Finished, Template

PROTOCOL = 1
"""The simulator finds this version in CONSAM_PROTOCOL. Every version stays supported."""

Answer = Iterable[str] | Mapping[str, Any] | None
"""The true atoms, or None for a step that failed; or an answer as the protocol has it."""


class Simulator(Protocol):
    """A black box can be reset to a problem, and can try a call in its current state."""

    def reset(self, problem: str, /) -> Answer: ...

    def step(self, call: str, /) -> Answer: ...


class SimulatorError(InputError):
    """The simulator crashed, or gave an answer that makes no sense."""


class SilenceError(Exception):
    """The simulator did not answer by the deadline."""


@contextmanager
def opened(simulator: object, problems: Sequence[str], deadline: Deadline) -> Iterator[Simulator]:
    """Give the user's simulator, ready to use. `problems` are the paths that `reset` will get."""
    if isinstance(simulator, str):
        with _running(Template.parse(simulator, ()).fill({}), deadline) as process:
            yield process
    elif hasattr(simulator, "reset") and hasattr(simulator, "step"):
        yield simulator
    else:
        engines = list(simulator) if isinstance(simulator, list | tuple) else [simulator]
        are_engines = all(hasattr(engine, "get_initial_state") for engine in engines)
        if len(engines) != len(problems) or not are_engines:
            raise InputError(
                "a simulator is a command, an object with `reset` and `step`, or for each problem "
                "a SequentialSimulator of unified-planning"
            )
        yield UnifiedPlanning(dict(zip(problems, engines, strict=True)))


@contextmanager
def _running(argv: Sequence[str], deadline: Deadline) -> Iterator["_Process"]:
    """Run a command as a simulator, and end it and its children afterwards."""
    process = None
    try:
        with process_group() as members, tempfile.TemporaryFile() as errors:
            own = {"CONSAM_PROTOCOL": str(PROTOCOL), "PYTHONUNBUFFERED": "1"}
            try:
                process = subprocess.Popen(
                    argv,
                    bufsize=0,
                    env=os.environ | own | members.environment,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    start_new_session=True,
                )
            except OSError as error:
                raise InputError(f"cannot run '{argv[0]}': {error.strerror}") from None
            members.led_by(process.pid)
            assert process.stdin
            assert process.stdout
            with process.stdout:
                with process.stdin:
                    yield _Process(
                        process,
                        process.stdin.fileno(),
                        process.stdout.fileno(),
                        errors.fileno(),
                        deadline,
                    )
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.3)  # the end of its input asks it to leave
    finally:
        if process:
            process.wait()


class _Process:
    """Talks to a running command, with one line of JSON for each request and each answer."""

    def __init__(
        self,
        process: "subprocess.Popen[bytes]",
        stdin: int,
        stdout: int,
        stderr: int,
        deadline: Deadline,
    ) -> None:
        self._process = process
        self._deadline = deadline
        self._data = b""
        self._stdin = stdin
        self._stdout = stdout
        self._stderr = stderr
        os.set_blocking(stdin, False)  # a simulator that never reads must not hold us

    def reset(self, problem: str) -> Answer:
        return self._ask({"reset": problem})

    def step(self, call: str) -> Answer:
        return self._ask({"step": call})

    def _ask(self, request: dict[str, str]) -> Answer:
        with suppress(BrokenPipeError, BlockingIOError):
            os.write(self._stdin, json.dumps(request).encode() + b"\n")
        line = ""
        while not line:
            line = self._line().strip()
        with suppress(ValueError, RecursionError):
            answer = json.loads(line)
            if isinstance(answer, dict):
                return answer
        raise SimulatorError(f"its answer is no JSON object: {line[:80]!r}; print logs to stderr")

    def _line(self) -> str:
        """Wait for the next line of output. Raise if the command ends, or the deadline passes."""
        while b"\n" not in self._data:
            if self._deadline.passed:
                raise SilenceError
            if len(self._data) > MAX_OUTPUT_BYTES:
                raise SimulatorError(f"it wrote a line of over {MAX_OUTPUT_BYTES // 2**20} MiB")
            if is_readable(self._stdout, min(self._deadline.left, 0.2)):
                block = os.read(self._stdout, 2**20)
                if not block:
                    raise self._ended()
                self._data += block
            elif self._process.poll() is not None:
                raise self._ended()
        line, _, self._data = self._data.partition(b"\n")
        return line.decode(errors="replace")

    def _ended(self) -> SimulatorError:
        """Return the error for a command that has ended, with the last that it wrote to stderr."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        start = max(os.fstat(self._stderr).st_size - 2**16, 0)
        last_errors = os.pread(self._stderr, 2**16, start).decode(errors="replace")
        said = Finished("exited", 0, "", last_errors)
        status = f" with status {self._process.returncode}" if self._process.returncode else ""
        return SimulatorError(f"it ended{status}: {said.last_words}".rstrip(": "))
