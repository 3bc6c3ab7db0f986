"""No process that we start outlives us, even if we are killed outright.

Every descendant inherits a mark in its environment. A shell waits on a pipe from us; if the pipe
closes before we dismiss it, we are dead, and it runs this file to kill all that bear the mark.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

MARK = "CONSAM_RUN"
_WAIT = 'read -r leader; read -r _; [ -z "$leader" ] || kill -s KILL -- "-$leader"; exec "$@"'
_lifelines: set[int] = set()


def _drop_lifelines() -> None:
    """Close the parent's pipes in a forked child, which must not keep them open."""
    while _lifelines:
        os.close(_lifelines.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_drop_lifelines)


def _reserve_standard_descriptors() -> None:
    """Open each standard stream that is closed.

    Otherwise a pipe would take its number, and a child's own stream would replace that pipe.
    """
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


class ProcessGroup:
    """A child process and all its descendants, even those that leave its POSIX group."""

    def __init__(self) -> None:
        from consam.reference.errors import ConsamError  # this file also runs with no package

        if not hasattr(os, "fork"):
            raise ConsamError("this command needs Linux or a system like it; on Windows, use WSL")
        _reserve_standard_descriptors()
        self.mark, self.leader = os.urandom(8).hex(), 0
        self.scratch = tempfile.mkdtemp(prefix="consam-")
        """A folder that goes when the group does."""
        waiting, self._lifeline = os.pipe()
        _lifelines.add(self._lifeline)
        sweep = [sys.executable, "-P", os.path.abspath(__file__), self.mark, self.scratch]
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _WAIT, "consam", *sweep],
            env={**os.environ, MARK: ""},  # an outer group must not kill it before it has swept
            stdin=waiting,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        os.close(waiting)

    @property
    def environment(self) -> dict[str, str]:
        """Return the variables that a member must have in its environment."""
        return {MARK: f"{os.environ.get(MARK, '')} {self.mark}"}

    def led_by(self, pid: int) -> None:
        """Count this process and its group as members, whatever their environment."""
        self.leader = pid
        with suppress(OSError):
            os.write(self._lifeline, b"%d\n" % pid)

    def end(self, search: bool = True) -> None:
        """Kill the leader's group; and with `search`, the members that have left it."""
        if self.leader:
            for kill in (os.killpg, os.kill):
                with suppress(OSError):
                    kill(self.leader, signal.SIGKILL)
            if search:
                _kill_marked(self.mark)
        shutil.rmtree(self.scratch, ignore_errors=True)
        self._guard.kill()
        self._guard.wait()
        _lifelines.discard(self._lifeline)
        os.close(self._lifeline)


@contextmanager
def process_group() -> Iterator[ProcessGroup]:
    """Give a new group, and kill all of its members on leaving."""
    members = ProcessGroup()
    try:
        yield members
    finally:
        members.end()


def _kill_marked(mark: str) -> None:
    killed: set[int] = set()
    while found := set(_marked(mark)) - killed:  # one may have forked while we looked
        killed |= found
        for pid in found:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)


def _marked(mark: str) -> Iterator[int]:
    import psutil

    for pid in psutil.pids():
        with suppress(Exception):  # on macOS, psutil raises SystemError for some processes
            if mark in psutil.Process(pid).environ().get(MARK, "").split():
                yield pid


if __name__ == "__main__":
    _kill_marked(sys.argv[1])
    shutil.rmtree(sys.argv[2], ignore_errors=True)
