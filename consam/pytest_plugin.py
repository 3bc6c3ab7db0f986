"""Provide the fixture `consam_case`, which makes one test of each conformance case.

Pytest loads this for every suite, so it imports nothing more until a test asks for the fixture.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from consam.checkers.conformance.arguments import Function
    from consam.checkers.conformance.case import Case
    from consam.checkers.conformance.known_failures import KnownFailures
    from consam.formats.text import Path

_OPTIONS = "cases", "tags", "skip_tags", "only", "typed", "known_failures"
_LISTED = ", ".join(_OPTIONS)


class ConformanceCase:
    """One conformance case, as the fixture gives it to a test."""

    def __init__(self, case: Case, known: KnownFailures) -> None:
        self._case = case
        self._known = known
        self.name = case.name
        self.tags = case.tags
        self.point = case.point

    def check(
        self,
        learner: str | Function,
        *,
        level: str = "rejects",
        dialect: str = "sam",
        timeout: float = 60,
        isolate: bool = False,
        keep: Path | None = None,
    ) -> None:
        """Fail the test unless the learner, a command or a function, passes this case."""
        from consam.checkers.conformance.examiner import Examiner
        from consam.checkers.conformance.failure_artifacts import keep_failure
        from consam.checkers.conformance.known_failures import allow_for
        from consam.checkers.conformance.learners import Learner

        tested = Learner.of(learner, dialect, timeout, isolate)
        result = Examiner(tested, level).examine(self._case)
        result = allow_for(result, self._known, level)
        if result.status == "skipped":
            pytest.skip(result.detail)
        if result.status == "known failure":
            pytest.xfail(f"a known failure at level '{result.level}'")
        if result.status == "stale":
            pytest.fail(f"{self.name} is stale: {result.detail}", pytrace=False)
        if result.status != "passed":
            headline = f"{self.name} {result.status} at level '{result.level}'"
            folder = keep and keep_failure(self._case, result, tested, keep)
            where = f"\nkept in {folder}" if folder else ""
            pytest.fail(f"{headline}\n{self.point}\n{result.detail}{where}", pytrace=False)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", f"consam(*, {_LISTED}): choose the cases of consam_case")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "consam_case" not in metafunc.fixturenames:
        return
    from consam.checkers.conformance.known_failures import read_known_failures
    from consam.checkers.conformance.selection import select

    options = _options(metafunc)
    listing = options.pop("known_failures", None)
    selection = select(**options)
    known = read_known_failures(listing, selection.names) if listing else {}
    # Only a failed check is expected. Any other error, such as a missing learner, stays an error.
    at_any_level = pytest.mark.xfail(
        strict=True, raises=pytest.fail.Exception, reason="a known failure"
    )
    # A mark cannot tell one level from another, so `check` itself allows for these.
    with_levels = {name: level for name, level in known.items() if level is not None}
    parameters = []
    for case in selection.chosen:
        is_a_bare_name = case.name in known and case.name not in with_levels
        marks = [at_any_level] if is_a_bare_name else []
        parameters.append(pytest.param((case, with_levels), id=case.name, marks=marks))
    if not parameters:
        pytest.fail("no case is left with the options of the marker consam", pytrace=False)
    metafunc.parametrize("consam_case", parameters, indirect=True)


def _options(metafunc: pytest.Metafunc) -> dict[str, Any]:
    """Merge the markers of the test, its class and its module. The closest one wins."""
    options: dict[str, Any] = {}
    for marker in metafunc.definition.iter_markers("consam"):
        if marker.args or not marker.kwargs.keys() <= {*_OPTIONS}:
            pytest.fail(f"the marker consam takes only the keywords {_LISTED}", pytrace=False)
        options = {**marker.kwargs, **options}
    return options


@pytest.fixture
def consam_case(request: pytest.FixtureRequest) -> ConformanceCase:
    """Give each conformance case in turn. Call its `check` with your learner."""
    return ConformanceCase(*request.param)
