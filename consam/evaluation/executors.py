"""Where jobs run: processes on this machine, or a Dask cluster."""

import importlib.util
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import contextmanager

from consam.reference.errors import ConsamError, InputError
from consam.system.processes import kill_marked

_RESUME = "the finished results are stored, so run the same command to resume"


@contextmanager
def local_processes(workers: int) -> Iterator[Executor]:
    """Loky's pool neither forks a process that has used Z3, nor runs the user's script again."""
    from loky import ProcessPoolExecutor

    with tempfile.TemporaryDirectory(prefix="consam-", ignore_cleanup_errors=True) as scratch:
        pool = ProcessPoolExecutor(workers, initializer=_enlist, initargs=(os.getpid(), scratch))
        try:
            yield pool
        except BrokenExecutor:
            raise ConsamError(f"a worker was killed, perhaps for memory; {_RESUME}") from None
        finally:
            pool.shutdown(kill_workers=True)


def _enlist(parent: int, scratch: str) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it, even if it is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        kill_marked(f"{os.getpid()}-")
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    tempfile.tempdir = scratch
    signal.signal(signal.SIGINT, lambda *_: None)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    if importlib.util.find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask: install the [cluster] extra")
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except (KilledWorker, CancelledError, ImportError) as error:
            raise ConsamError(f"the cluster lost a job ({error!r}); {_RESUME}") from None
