"""Plant a fault in code that ships, for as long as a negative control runs.

A function is found by identity, so nothing depends on its name, its module or its source.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, NamedTuple

from consam.proofs.support.claim import EditDoesNotApplyError


class Fault(NamedTuple):
    """Holds a function or method that ships, and the faulty one that is to run in its place.

    `faulty` is given the shipped function, and then the arguments of the call.
    """

    shipped: Callable[..., Any]
    faulty: Callable[..., Any]


@contextmanager
def replaced(*faults: Fault) -> Iterator[None]:
    """Make every module and class of consam call the faulty functions meanwhile."""
    with ExitStack() as undo:
        for fault in faults:
            references = _references(fault.shipped)
            if not references:
                raise EditDoesNotApplyError(f"consam does not use {fault.shipped.__qualname__}")
            for owner, name in references:
                undo.callback(setattr, owner, name, fault.shipped)
                setattr(owner, name, _stand_in(fault))
        yield


def is_rejected(check: Callable[[], bool], *faults: Fault) -> Callable[[], bool]:
    """Return the control which asks that the check fails while these faults are planted."""
    return partial(_fails, check, faults)


def _fails(check: Callable[[], bool], faults: tuple[Fault, ...]) -> bool:
    with replaced(*faults):
        return not check()


def _stand_in(fault: Fault) -> Callable[..., Any]:
    def stand_in(*args: Any, **keywords: Any) -> Any:
        return fault.faulty(fault.shipped, *args, **keywords)

    return stand_in


def _references(function: Callable[..., Any]) -> list[tuple[object, str]]:
    """List each module or class of consam that holds this function, with its name there."""
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("consam.")]
    classes = {
        value for module in modules for value in vars(module).values() if isinstance(value, type)
    }
    return [
        (owner, name)
        for owner in [*modules, *classes]
        for name, value in vars(owner).items()
        if value is function
    ]
