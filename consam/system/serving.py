"""Serve as a worker process: take a job, run it as the caller would, and answer."""

import contextvars
import errno
import os
import pickle
import signal
import socket
import tempfile
import time
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any, NoReturn

from consam.reference.errors import ConsamError
from consam.system.channel import Channel
from consam.system.memory import is_out_of_memory
from consam.system.process_group import MARK

OUT_OF_MEMORY = 101
"""The status with which Z3 exits when an allocation fails. A worker does likewise."""

_LARGE_BYTES, _PAUSE_SECONDS = 10_000, 0.1
"""When large answers come less than this pause apart, only the last is worth sending."""

_channel: Channel | None = None


def in_worker() -> bool:
    return _channel is not None


def ask_caller(request: object) -> Any:
    """Send a request to the caller, and return the reply of its `oblige`."""
    assert _channel, "only a worker has a caller"
    _channel.send(("request", request))
    return _channel.receive()


def callers_file(number: int) -> int:
    """Return a descriptor of our own, for what the caller has open under this number."""
    assert _channel, "only a worker has a caller"
    _channel.send(("descriptor", number))
    _, descriptors, _, _ = socket.recv_fds(_channel.socket, 1, 1)
    if not descriptors:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    return descriptors[0]


def serve(descriptor: int, scratch: str, first_module: str) -> NoReturn:
    """Run jobs from the socket until the caller closes it, and then end the process."""
    global _channel
    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        tempfile.tempdir = scratch
        mark = os.environ[MARK]
        _channel = Channel(socket.socket(fileno=descriptor))
        import_module(first_module)
        _channel.send(("ready", None))
        while True:
            job = _channel.receive()
            is_a_job = len(job) == 3  # Anything else says that the caller has gone.
            if not is_a_job:
                break
            work, directory, environment = job
            os.chdir(directory or scratch)
            environment = environment | {MARK: mark}
            if os.environ != environment:
                os.environ.clear()
                os.environ.update(environment)
            contextvars.Context().run(_run, work, _channel)
            os.chdir(scratch)
    except Exception as error:
        if is_out_of_memory(error):
            status = OUT_OF_MEMORY
        elif _channel:
            _channel.send(("broken", _portable(error)))
    finally:
        os._exit(status)


def _run(work: Callable[[], Iterable[object]], channel: Channel) -> None:
    """Send each answer of the work to the caller, and then its end or its error."""
    unsent: list[object] = []
    next_send = 0.0
    try:
        for answer in work():
            unsent = [answer]
            if time.monotonic() < next_send:
                continue
            size = channel.send(("answer", unsent.pop()))
            if size > _LARGE_BYTES:
                next_send = time.monotonic() + _PAUSE_SECONDS
        for answer in unsent:
            channel.send(("answer", answer))
        channel.send(("end", None))
    except Exception as error:
        if is_out_of_memory(error):
            raise
        channel.send(("end", _portable(error)))


def _portable(error: Exception) -> Exception:
    """Return the error in a form that survives pickling. A bug keeps its traceback as a note."""
    if not isinstance(error, ConsamError | OSError):
        import traceback

        error.add_note("".join(traceback.format_exception(error)))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError("\n".join([repr(error), *getattr(error, "__notes__", ())]))
    return error
