"""Run jobs on a Dask cluster."""

import importlib.util
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from consam.reference.errors import ConsamError, InputError

_RESUME = "the finished results are stored, so run the same command to resume"


@contextmanager
def dask_cluster(address: str, patience: float) -> Iterator[Executor]:
    if importlib.util.find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask: install the [cluster] extra")
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():  # a cluster may start its workers only once it has a task
            seconds = max(patience, 10)
            try:
                client.submit(int).result(timeout=seconds)
            except TimeoutError:
                cause = (
                    f"has no workers, and none came in {seconds:g} s; start one with `dask worker`"
                )
                raise InputError(f"the Dask scheduler at {address} {cause}") from None
        try:
            yield client.get_executor(pure=False)
        except (KilledWorker, CancelledError, ImportError) as error:
            raise ConsamError(f"the cluster lost a job ({error!r}); {_RESUME}") from None
