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
from dataclasses import dataclass

_MARK = "CONSAM_RUN"
_WAIT = 'read -r leader; read -r _; [ -z "$leader" ] || kill -s KILL -- "-$leader"; exec "$@"'
_lifelines: set[int] = set()


def _drop_lifelines() -> None:
    """A forked child must not keep its parent's pipes open."""
    while _lifelines:
        os.close(_lifelines.pop())


os.register_at_fork(after_in_child=_drop_lifelines)


@dataclass
class Family:
    mark: str
    scratch: str
    """A folder that goes when the family does."""
    lifeline: int
    leader: int = 0

    @property
    def environment(self) -> dict[str, str]:
        """What a member must have in its environment."""
        return {_MARK: f"{os.environ.get(_MARK, '')} {self.mark}"}

    def led_by(self, pid: int) -> None:
        """This process and its group are members, whatever their environment."""
        self.leader = pid
        with suppress(OSError):
            os.write(self.lifeline, b"%d\n" % pid)


@contextmanager
def family() -> Iterator[Family]:
    """On leaving, every member is killed."""
    waiting, lifeline = os.pipe()
    _lifelines.add(lifeline)
    members = Family(os.urandom(8).hex(), tempfile.mkdtemp(prefix="consam-"), lifeline)
    sweep = [sys.executable, "-P", os.path.abspath(__file__), members.mark, members.scratch]
    quiet = subprocess.DEVNULL
    guard = subprocess.Popen(
        ["/bin/sh", "-c", _WAIT, "consam", *sweep],
        env={**os.environ, _MARK: ""},  # an outer family must not kill it before it has done this
        stdin=waiting,
        stdout=quiet,
        stderr=quiet,
        start_new_session=True,
    )
    os.close(waiting)
    try:
        yield members
    finally:
        if members.leader:
            with suppress(OSError):
                os.killpg(members.leader, signal.SIGKILL)
        _sweep(members.mark, members.scratch)
        guard.kill()
        guard.wait()
        _lifelines.discard(lifeline)
        os.close(lifeline)


def _sweep(mark: str, scratch: str) -> None:
    killed: set[int] = set()
    while found := set(_marked(mark)) - killed:  # one may have forked while we looked
        killed |= found
        for pid in found:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
    shutil.rmtree(scratch, ignore_errors=True)


def _marked(mark: str) -> Iterator[int]:
    import psutil

    for pid in psutil.pids():
        with suppress(psutil.Error, OSError):
            if mark in psutil.Process(pid).environ().get(_MARK, "").split():
                yield pid


if __name__ == "__main__":
    _sweep(*sys.argv[1:])
