"""Send warnings to the logger `consam`, which prints them unless the caller has set up logging."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_direct = ContextVar("direct", default=False)


def warn(notes: Iterable[object]) -> None:
    for note in notes:
        if _direct.get():
            print(f"consam: warning: {note}", file=sys.stderr)
        else:
            import logging  # it is slow to load, and seldom needed

            logging.getLogger("consam").warning("%s", note)


@contextmanager
def warnings_on_stderr() -> Iterator[None]:
    token = _direct.set(True)
    try:
        yield
    finally:
        _direct.reset(token)
