"""Where jobs run: processes on this machine, or a Dask cluster."""

import importlib.util
import signal
import tempfile
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import contextmanager

from consam.reference.errors import ConsamError, InputError
from consam.system.family import family

_RESUME = "the finished results are stored, so run the same command to resume"


@contextmanager
def local_processes(workers: int) -> Iterator[Executor]:
    """Loky's pool neither forks a process that has used Z3, nor runs the user's script again."""
    from loky import ProcessPoolExecutor

    with family() as members:
        pool = ProcessPoolExecutor(
            workers, initializer=_enlist, initargs=(members.scratch,), env=members.environment
        )
        try:
            yield pool
        except BrokenExecutor:
            raise ConsamError(f"a worker was killed, perhaps for memory; {_RESUME}") from None
        finally:
            pool.shutdown(kill_workers=True)


def _enlist(scratch: str) -> None:
    """Leave Ctrl-C to the parent."""
    tempfile.tempdir = scratch
    signal.signal(signal.SIGINT, lambda *_: None)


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
