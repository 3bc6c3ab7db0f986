"""Recognise the many ways in which a lack of memory shows."""

import errno

from consam.reference.errors import ConsamError

_SIGNS = (
    "out of memory",
    "bad_alloc",
    "temporarily unavailable",
    "failed to map segment",
    "cannot allocate memory",
)
_SIGNS_UNDER_A_CAP = ("libz3", "can't start new thread")


def memory_cap() -> int | None:
    """Return the limit that `ulimit -v` sets, in bytes."""
    try:
        import resource
    except ImportError:  # as on Windows
        return None
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if cap == resource.RLIM_INFINITY else cap


def is_out_of_memory(error: Exception) -> bool:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    signs = _SIGNS + _SIGNS_UNDER_A_CAP if memory_cap() else _SIGNS
    return not isinstance(error, ConsamError) and any(sign in str(error).lower() for sign in signs)
