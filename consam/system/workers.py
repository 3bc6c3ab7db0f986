"""Manage the processes that work under a time limit. Each is reused while it behaves.

A fork would inherit the locks, pipes and memory of the caller's other threads. Only the command
line forks: it has no threads then, and so spares itself a second start of Python.
"""

import atexit
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from consam.system import serving
from consam.system.channel import Channel, is_readable
from consam.system.deadline import Deadline
from consam.system.memory import memory_cap
from consam.system.process_group import ProcessGroup

may_fork = False
"""The command line sets this, when the process is its own."""

_MOST_IDLE = 16
_RETIRING_SECONDS = 10
"""After a job this long a worker goes, so that its memory is given back."""

_STARTING_SECONDS = 0.7
"""So much of a worker's start does not count against the work's time."""

_SERVE = (
    "import sys; _, fd, scratch, module, *sys.path = sys.argv; "
    "from consam.system.serving import serve; serve(int(fd), scratch, module)"
)
_idle: list["Worker"] = []


class Worker:
    """A process that runs jobs for a command, and is killed if one overruns its time."""

    def __init__(self, module: str) -> None:
        """Start the process, which loads `module` at once, since the first job will need it."""
        self.group = ProcessGroup()
        self.idle = False
        ours, theirs = socket.socketpair()
        self.channel = Channel(ours)
        self._process = None
        with theirs:
            if _can_fork():
                self.pid = self._fork(theirs.fileno(), module)
            else:
                self._process = self._spawn(theirs.fileno(), module)
                self.pid = self._process.pid
        self.group.led_by(self.pid)

    def _spawn(self, descriptor: int, module: str) -> "subprocess.Popen[bytes]":
        path = [os.path.abspath(entry) for entry in sys.path if os.path.exists(entry or ".")]
        return subprocess.Popen(
            [sys.executable, "-c", _SERVE, str(descriptor), self.group.scratch, module, *path],
            env=os.environ | self.group.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=None if os.isatty(2) else subprocess.DEVNULL,  # for a progress bar
            pass_fds=[descriptor],
            start_new_session=True,
        )

    def _fork(self, descriptor: int, module: str) -> int:
        environment = self.group.environment
        pid = os.fork()
        if pid == 0:
            os.setsid()
            os.environ.update(environment)
            self.channel.socket.close()
            serving.serve(descriptor, self.group.scratch, module)
        return pid

    def is_usable(self) -> bool:
        """Tell whether the process and its folder are still there, after a time of being idle."""
        is_alive = not is_readable(self.channel.socket.fileno(), 0)
        return is_alive and os.path.isdir(self.group.scratch)

    def require_death_by_memory(self) -> None:
        """Raise an error unless the process ended as one does that runs out of memory.

        The system kills it, or C++ code aborts or crashes. A status of 0 means that the caller's
        program has reaped the worker, and the cause is lost.
        """
        causes = [0, serving.OUT_OF_MEMORY, 127, -signal.SIGKILL, -signal.SIGABRT]
        if memory_cap():
            causes += [1, -signal.SIGSEGV]
        status = self._reap()
        if status not in causes:
            raise RuntimeError(f"the working process ended with status {status}")

    def stop(self) -> None:
        """End the process and its programs. An idle worker has ended those already."""
        self.group.end(search=not self.idle)
        self.channel.socket.close()
        self._reap()

    def _reap(self) -> int:
        if self._process:
            return self._process.wait()
        with suppress(ChildProcessError):
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return 0


@contextmanager
def worker(work: object, deadline: Deadline) -> Iterator[Worker]:
    """Give a worker for this work alone. Unless it is marked idle by the end, it is killed."""
    started = time.monotonic()
    found = _take_idle()
    process = found or Worker(_module_of(work))
    process.idle = False
    try:
        if not found:
            is_readable(process.channel.socket.fileno(), _STARTING_SECONDS)
            deadline.end += min(time.monotonic() - started, _STARTING_SECONDS)
        yield process
    finally:
        quick = time.monotonic() - started < _RETIRING_SECONDS
        if process.idle and quick and len(_idle) < _MOST_IDLE:
            _idle.append(process)
        else:
            process.stop()


def _can_fork() -> bool:
    return may_fork and threading.active_count() == 1 and not serving.in_worker()


def _module_of(work: object) -> str:
    """Return the module of the work, or of the innermost function of a `partial`."""
    inner = next(filter(callable, getattr(work, "args", ())[:1]), None)
    return _module_of(inner) if inner else str(getattr(work, "func", work).__module__)


def _take_idle() -> Worker | None:
    with suppress(IndexError):
        while True:
            process = _idle.pop()
            if process.is_usable():
                return process
            process.stop()
    return None


@atexit.register
def stop_idle_workers() -> None:
    while process := _take_idle():
        process.stop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # they stay the parent's
