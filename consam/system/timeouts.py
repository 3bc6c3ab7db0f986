"""Keep a time limit, by working in another process and killing that if need be.

The work yields ever better answers, and the caller gets the last. Deadlines inside the work only
share out the time. The caller just waits, so a signal reaches it at once, and it survives a solver
that exhausts the memory.
"""

import os
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from consam.system.deadline import Deadline
from consam.system.workers import worker

if TYPE_CHECKING:
    from concurrent.futures import Executor

T = TypeVar("T")
U = TypeVar("U")

GRACE = 1.0
"""Seconds past the deadline, in which work that noticed it can still give its answer."""

TIME, MEMORY = "the time limit passed", "the memory ran out"
_POLL_SECONDS = 0.05
_thread = threading.local()


def run_with_timeout(
    work: Callable[[], Iterable[T]],
    deadline: Deadline,
    before_any: U,
    grace: float = GRACE,
    oblige: Callable[[Any], object] | None = None,
    note: Callable[[T], object] = lambda _: None,
) -> tuple[T | U, str]:
    """Return the last answer, and why the work was stopped if it was. Its errors are raised here.

    `work` is pickled, so it is a function of a module, or a `partial` of one. `oblige` runs in
    this process, and answers what the work asks with `serving.ask_caller`. `note` sees each answer.
    """
    answer: T | U = before_any
    with worker(work, deadline) as process:
        last_moment = Deadline(deadline.left + grace)
        process.channel.send((work, _working_directory(), dict(os.environ)))
        while not last_moment.passed:
            cancelled = getattr(_thread, "cancelled", None)
            if cancelled and cancelled.is_set():
                raise KeyboardInterrupt
            match process.channel.receive(min(last_moment.left, _POLL_SECONDS)):
                case ("answer", value):
                    answer = value
                    note(answer)
                case ("request", request) if oblige:
                    process.channel.send(oblige(request))
                case ("descriptor", number):
                    _lend(process.channel.socket, number)
                case ("end", error):
                    process.idle = True
                    if error:
                        raise error
                    return answer, ""
                case ("broken", error):
                    raise error
                case ("closed", _):
                    process.require_death_by_memory()
                    return answer, MEMORY
    return answer, TIME


def call_with_timeout(
    function: Callable[[], T], deadline: Deadline, otherwise: U, grace: float = GRACE
) -> tuple[T | U, str]:
    """Run work that has just one answer, as `run_with_timeout` does."""
    return run_with_timeout(partial(_one_answer, function), deadline, otherwise, grace)


def _lend(connection: socket.socket, descriptor: int) -> None:
    try:
        socket.send_fds(connection, [b"."], [descriptor])
    except OSError:  # it is not open
        connection.send(b".")


def _one_answer(function: Callable[[], T]) -> list[T]:
    return [function()]


def _working_directory() -> str | None:
    try:
        return os.getcwd()
    except FileNotFoundError:
        return None


@contextmanager
def side_by_side(jobs: int) -> Iterator["Executor"]:
    """Give threads that wait for workers. On leaving, whatever still runs is stopped."""
    from concurrent.futures import ThreadPoolExecutor

    cancelled = threading.Event()
    pool = ThreadPoolExecutor(jobs, initializer=setattr, initargs=(_thread, "cancelled", cancelled))
    try:
        yield pool
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)
