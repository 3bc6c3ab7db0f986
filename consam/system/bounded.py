"""The one mechanism that keeps a time limit: work in a forked process, and kill it in the end.

The work yields ever better answers, and the caller gets the last. Deadlines inside the work only
share out the time. The caller just waits, so a signal reaches it at once, and it survives a solver
that exhausts the memory.
"""

import os
import pickle
import select
import signal
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, NoReturn, TypeVar

from consam.reference.errors import ConsamError
from consam.system.deadline import Deadline
from consam.system.family import Family, family
from consam.system.memory import is_out_of_memory, memory_cap

T = TypeVar("T")
U = TypeVar("U")

GRACE = 1.0
"""Seconds past the deadline, in which work that noticed it can still give its answer."""
TIME, MEMORY = "the time limit passed", "the memory ran out"
# Z3 exits with 101, and C++ aborts or crashes, when an allocation fails. The kernel kills.
_OUT_OF_MEMORY = (101, 127, -signal.SIGKILL, -signal.SIGABRT)


def bounded(
    work: Callable[[], Iterable[T]], deadline: Deadline, before_any: U, grace: float = GRACE
) -> tuple[T | U, str]:
    """The last answer; and why the work was stopped, if it was. Its errors are raised here."""
    answer: T | U = before_any
    last_moment = Deadline(deadline.left + grace)
    with family() as members:
        incoming, outgoing = os.pipe()
        for stream in (sys.stdout, sys.stderr):
            with suppress(AttributeError, OSError, ValueError):
                stream.flush()
        with warnings.catch_warnings():
            # A lock that another thread holds can at worst stall the child until it is killed.
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if pid == 0:
            _serve(work, members, outgoing)
        try:
            members.led_by(pid)
            os.close(outgoing)
            for kind, value in _messages(incoming, last_moment):
                if kind == "error":
                    raise value
                if kind == "end":
                    return answer, value
                answer = value
        finally:
            os.close(incoming)
            os.kill(pid, signal.SIGKILL)
            status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    if last_moment.passed:
        return answer, TIME
    if status in _OUT_OF_MEMORY or (status == -signal.SIGSEGV and memory_cap()):
        return answer, MEMORY
    raise RuntimeError(f"the working process ended with status {status}")


def _serve(work: Callable[[], Iterable[object]], members: Family, outgoing: int) -> NoReturn:
    try:
        os.setsid()
        signal.set_wakeup_fd(-1)
        os.environ.update(members.environment)
        tempfile.tempdir = members.scratch
        with open(outgoing, "wb", closefd=False) as pipe:

            def send(kind: str, value: object) -> None:
                data = pickle.dumps((kind, value))
                pipe.write(len(data).to_bytes(8) + data)
                pipe.flush()

            try:
                for answer in work():
                    send("answer", answer)
                send("end", "")
            except Exception as error:
                if is_out_of_memory(error):
                    os._exit(_OUT_OF_MEMORY[0])
                send("error", _portable(error))
    finally:
        os._exit(1)


def _portable(error: Exception) -> Exception:
    if not isinstance(error, ConsamError | OSError):
        import traceback

        error.add_note("".join(traceback.format_exception(error)))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError("\n".join([repr(error), *getattr(error, "__notes__", ())]))
    return error


def _messages(incoming: int, deadline: Deadline) -> Iterator[tuple[str, Any]]:
    """Until the pipe closes or the deadline passes."""
    data, poll = bytearray(), select.poll()
    poll.register(incoming, select.POLLIN)
    while not deadline.passed:
        if poll.poll(min(deadline.left, 1) * 1000):
            if not (block := os.read(incoming, 2**20)):
                return
            data += block
            while len(data) >= (end := 8 + int.from_bytes(data[:8])):
                yield pickle.loads(data[8:end])
                del data[:end]
