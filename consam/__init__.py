"""Learn safe PDDL action models with Conditional-SAM, and prove or refute their safety.

The names listed here, and `consam.strategies`, are the public API. Each loads on first use, so
importing `consam` costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from consam._api.assertions import assert_equivalent as assert_equivalent
    from consam._api.assertions import assert_justified as assert_justified
    from consam._api.assertions import assert_safe as assert_safe
    from consam._api.checking import audit as audit
    from consam._api.checking import verify as verify
    from consam._api.conforming import conform as conform
    from consam._api.conforming import conformance_cases as conformance_cases
    from consam._api.demonstration import demo as demo
    from consam._api.evaluating import evaluate as evaluate
    from consam._api.learning import learn as learn
    from consam._api.planning import plan as plan
    from consam._api.proving import prove as prove
    from consam._api.sampling import sample_bound as sample_bound
    from consam._api.surveying import assumptions as assumptions
    from consam._api.tracing import trace as trace
    from reference.errors import AssumptionError as AssumptionError
    from reference.errors import ConsamError as ConsamError
    from reference.errors import InputError as InputError
    from reference.errors import NoPlanError as NoPlanError
    from reference.formats.text import Text as Text

_HOMES = {
    "assert_equivalent": "consam._api.assertions",
    "assert_justified": "consam._api.assertions",
    "assert_safe": "consam._api.assertions",
    "conform": "consam._api.conforming",
    "conformance_cases": "consam._api.conforming",
    "audit": "consam._api.checking",
    "verify": "consam._api.checking",
    "demo": "consam._api.demonstration",
    "evaluate": "consam._api.evaluating",
    "learn": "consam._api.learning",
    "plan": "consam._api.planning",
    "assumptions": "consam._api.surveying",
    "prove": "consam._api.proving",
    "sample_bound": "consam._api.sampling",
    "trace": "consam._api.tracing",
    "AssumptionError": "reference.errors",
    "ConsamError": "reference.errors",
    "InputError": "reference.errors",
    "NoPlanError": "reference.errors",
    "Text": "reference.formats.text",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name == "strategies":
        return import_module("consam.strategies")
    if name not in _HOMES:
        raise AttributeError(f"module 'consam' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
