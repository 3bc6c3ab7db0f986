"""Learn safe PDDL action models with Conditional-SAM, and prove or refute their safety.

The names listed here, and `consam.strategies`, are the public API. Each loads on first use, so
importing `consam` costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from consam._api.assertions import assert_equivalent as assert_equivalent
    from consam._api.assertions import assert_justified as assert_justified
    from consam._api.assertions import assert_matches as assert_matches
    from consam._api.assertions import assert_replays as assert_replays
    from consam._api.assertions import assert_safe as assert_safe
    from consam._api.assumptions import assumptions as assumptions
    from consam._api.audit import audit as audit
    from consam._api.check import check as check
    from consam._api.compact import compact as compact
    from consam._api.compare import compare as compare
    from consam._api.compare import compare_all as compare_all
    from consam._api.conform import conform as conform
    from consam._api.conform import conformance_cases as conformance_cases
    from consam._api.demo import demo as demo
    from consam._api.evaluate import evaluate as evaluate
    from consam._api.explore import explore as explore
    from consam._api.learn import learn as learn
    from consam._api.plan import plan as plan
    from consam._api.prove import prove as prove
    from consam._api.sample_bound import sample_bound as sample_bound
    from consam._api.trace import trace as trace
    from consam._api.verify import verify as verify
    from consam.formats.text import Text as Text
    from consam.planning.errors import NoPlanError as NoPlanError
    from consam.reference.assumption_errors import AssumptionError as AssumptionError
    from consam.reference.errors import ConsamError as ConsamError
    from consam.reference.errors import InputError as InputError

_COMMANDS = (
    "assumptions audit check compact compare conform demo evaluate explore learn plan prove "
    "sample_bound trace verify"
)
_HOMES = {
    **{command: f"consam._api.{command}" for command in _COMMANDS.split()},
    "assert_equivalent": "consam._api.assertions",
    "assert_justified": "consam._api.assertions",
    "assert_matches": "consam._api.assertions",
    "assert_replays": "consam._api.assertions",
    "assert_safe": "consam._api.assertions",
    "compare_all": "consam._api.compare",
    "conformance_cases": "consam._api.conform",
    "AssumptionError": "consam.reference.assumption_errors",
    "ConsamError": "consam.reference.errors",
    "InputError": "consam.reference.errors",
    "NoPlanError": "consam.planning.errors",
    "Text": "consam.formats.text",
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
