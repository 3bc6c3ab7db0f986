"""Work out the arguments of a learner that is a Python function, from its parameters."""

import inspect
from collections.abc import Callable
from functools import partial

from consam.learning.settings import Settings
from consam.reference.errors import InputError

Function = Callable[..., object]
"""`learn(domain_path, trajectory_paths, n, k)` gives PDDL text, or None to reject the data."""


def _options(settings: Settings) -> dict[str, object]:
    """Return the settings past n and k, as a function gets them."""
    return {
        "disjunctive": settings.disjunctive,
        "clauses": settings.clauses,
        "universal": {action: list(types) for action, types in settings.universal.items()},
        "partial": settings.partial,
    }


def options_in_use(settings: Settings) -> list[str]:
    """Name the settings past n and k that differ from their defaults."""
    defaults = _options(Settings(n=0))
    return [name for name, value in _options(settings).items() if value != defaults[name]]


def arguments_for(
    function: Function, domain: str, paths: list[str], settings: Settings
) -> tuple[list[object], dict[str, object]]:
    """Return the positional and the keyword arguments that the function declares.

    The first four positional parameters get the domain, the trajectories, n and k, whatever they
    are called. A parameter that has the name of an option gets that option.
    """
    options = _options(settings)
    by_name = {"n": settings.n, "k": settings.k, **options}
    # A keyword that `functools.partial` has fixed stays, unless the case needs another value.
    fixed = function.keywords if isinstance(function, partial) else {}
    for name in fixed.keys() - options_in_use(settings):
        by_name.pop(name, None)

    in_order: list[object] = [domain, paths, settings.n, settings.k]
    positional: list[object] = []
    keywords: dict[str, object] = {}
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_POSITIONAL:
            positional += in_order
        elif parameter.kind is parameter.VAR_KEYWORD:
            continue
        elif parameter.kind is parameter.KEYWORD_ONLY:
            if parameter.name in by_name:
                keywords[parameter.name] = by_name[parameter.name]
        elif parameter.name in options and len(positional) >= 2:
            positional.append(options[parameter.name])
        elif in_order:
            positional.append(in_order.pop(0))
        elif parameter.default is not parameter.empty:
            positional.append(parameter.default)
        else:
            break
    return positional, keywords


def require_callable(function: Function) -> None:
    """Refuse a function that needs an argument we do not have, which is no fault of its models."""
    positional, keywords = arguments_for(function, "", [], Settings(n=0))
    try:
        inspect.signature(function).bind(*positional, **keywords)
    except TypeError as error:
        known = ", ".join(["the domain", "the trajectories", "n", "k", *_options(Settings(n=0))])
        raise InputError(f"the learner cannot be called: {error}; it can have {known}") from None
