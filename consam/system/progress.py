"""How long work shows its progress, without knowing where."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")


class Progress(Protocol):
    def __call__(self, items: Sequence[T], label: str, /) -> Iterable[T]: ...


def silent(items: Sequence[T], label: str, /) -> Iterable[T]:
    return items


def progress_bar(wanted: bool) -> Progress:
    return _late_bar if wanted else silent


def _late_bar(items: Sequence[T], label: str, /) -> Iterator[T]:
    """A bar on stderr, once the work proves long. Quick work never pays for importing it."""
    terminal, start = sys.stderr.isatty(), time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - start > (1 if terminal else 5):
            from tqdm import tqdm

            tqdm.set_lock(threading.RLock())  # its own is a semaphore, which a kill would leak
            pace = 0.2 if terminal else 15
            yield from tqdm(items[done:], label, len(items), False, initial=done, mininterval=pace)
            return
        yield item
