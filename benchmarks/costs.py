"""Measure work in ways that the other programs on a machine change little."""

import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from consam.system.deadline import Deadline
from consam.system.timeouts import call_with_timeout

_VALGRIND = ("valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null")


def seconds_of_call(call: Callable[[], object]) -> float:
    """Return the processor time of a call in this process, with that of its worker."""
    start = _seconds_so_far()
    call()
    return _seconds_so_far() - start


def _seconds_so_far() -> float:
    in_worker, _ = call_with_timeout(time.process_time, Deadline(60), 0.0)
    return time.process_time() + in_worker + _seconds_of_children()


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds_of_python(*args: str | Path, env: Mapping[str, str] | None = None) -> float:
    """Return the processor time of Python with these arguments, with that of its workers."""
    start = _seconds_of_children()
    _run([sys.executable, *args], env)
    return _seconds_of_children() - start


def instructions_of_python(*args: str | Path, env: Mapping[str, str] | None = None) -> int:
    """Have Valgrind count the instructions of Python with these arguments.

    A forked worker's count starts from its parent's, so the largest count stands for the whole.
    """
    _run([sys.executable, *args], env)  # This fills the cache of bytecode.
    log = _run([*_VALGRIND, sys.executable, *args], env)
    return max(int(count.replace(",", "")) for count in re.findall(r"I +refs: +([\d,]+)", log))


def _run(argv: list[str | Path], env: Mapping[str, str] | None) -> str:
    done = subprocess.run(argv, capture_output=True, text=True, check=False, env=env)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        sys.exit(done.stdout[-500:] + done.stderr)
    return done.stderr
