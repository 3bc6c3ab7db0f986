"""Let long work show its progress, without knowing where it is shown."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Protocol, TypeVar

T = TypeVar("T")

_CLOCK_WIDTH = 16
"""The columns at the end of the line that bars leave to the clock."""
_SECONDS_BEFORE_THE_CLOCK = 2


class Progress(Protocol):
    """Passes on the items of a long job, and may show how many are done."""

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
    width = max(_columns() - _CLOCK_WIDTH - 1, _CLOCK_WIDTH)
    return tqdm(desc=label, leave=False, mininterval=0.2, ncols=width, **options)


@contextmanager
def clock(wanted: bool) -> Iterator[None]:
    """Show a person at a terminal how long the work has run, also where no bar can count it.

    This takes over the process's alarm signal, since a thread would stop workers from forking.
    """
    is_capable = hasattr(signal, "setitimer") and os.environ.get("TERM") != "dumb"
    if progress_bar(wanted) is silent or not is_capable:
        yield
        return
    start, is_shown = time.monotonic(), False

    def tick(*_: object) -> None:
        nonlocal is_shown
        is_shown = True
        minutes, seconds = divmod(round(time.monotonic() - start), 60)
        _write_at_the_right(f"working {minutes}:{seconds:02}")

    previous = signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, _SECONDS_BEFORE_THE_CLOCK, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
        if is_shown:
            _write_at_the_right("")


def _write_at_the_right(text: str) -> None:
    """Replace the end of the terminal's current line, and leave the cursor where it was."""
    save, restore = "\x1b7", "\x1b8"
    erase = "\x1b[K"
    move = f"\x1b[{max(_columns() - _CLOCK_WIDTH + 1, 1)}G"
    with suppress(OSError):
        os.write(2, f"{save}{move}{erase}{text}{restore}".encode())


def _columns() -> int:
    with suppress(OSError):
        return os.get_terminal_size(2).columns or 80
    return 80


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
