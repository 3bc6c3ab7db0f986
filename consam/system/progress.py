"""How long work shows its progress, without knowing where."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

T = TypeVar("T")


class Progress(Protocol):
    def __call__(self, items: Sequence[T], label: str, /) -> Iterable[T]: ...


def silent(items: Sequence[T], label: str, /) -> Iterable[T]:
    return items


def progress_bar(wanted: bool) -> Progress:
    """Return a bar if a person is at a terminal. It stays out of a log."""
    return _late_bar if wanted and sys.stderr is not None and sys.stderr.isatty() else silent


def _late_bar(items: Sequence[T], label: str, /) -> Iterator[T]:
    """Show a bar on stderr once the work proves long. Quick work never pays to import it."""
    start = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - start > 1:
            yield from open_bar(label, iterable=items[done:], total=len(items), initial=done)
            return
        yield item


def open_bar(label: str, **options: Any) -> Any:
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # its own is a semaphore, which a kill would leak
    return tqdm(desc=label, leave=False, mininterval=0.2, **options)


@contextmanager
def step_counter(wanted: bool) -> Iterator[Callable[[int], None]]:
    """Count the steps of work of unknown length. Each call gives the number of open questions."""
    if progress_bar(wanted) is silent:
        yield lambda _: None
        return
    with open_bar("exploring", unit=" steps", delay=1) as bar:

        def on_step(doubts: int) -> None:
            bar.set_postfix_str(f"{doubts:,} open", refresh=False)
            bar.update()

        yield on_step
