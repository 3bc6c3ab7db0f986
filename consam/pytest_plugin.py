"""The `consam_case` fixture: one test for each conformance case.

Pytest loads this for every suite, so it imports nothing more until a test asks for the fixture.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from consam.checkers.conformance.case import Case
    from consam.checkers.conformance.learners import Function
    from consam.formats.text import Path


class ConformanceCase:
    """What the fixture gives."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self.name, self.tags, self.point = case.name, case.tags, case.point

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
        from consam.checkers.conformance.keeping import keep_failure
        from consam.checkers.conformance.learners import Learner
        from consam.checkers.conformance.levels import Examiner

        tested = Learner.of(learner, dialect, timeout, isolate)
        result = Examiner(tested, level).examine(self._case)
        if result.status == "skipped":
            pytest.skip(result.detail)
        if result.status != "passed":
            headline = f"{self.name} {result.status} at level '{result.level}'"
            folder = keep and keep_failure(self._case, result, tested, keep)
            where = f"\nkept in {folder}" if folder else ""
            pytest.fail(f"{headline}\n{self.point}\n{result.detail}{where}", pytrace=False)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "consam(cases, tags, skip_tags, only, typed, known_failures): choose the cases of "
        "consam_case",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "consam_case" not in metafunc.fixturenames:
        return
    from consam._api.conform import select
    from consam.checkers.conformance.suite import read_known_failures

    marker = metafunc.definition.get_closest_marker("consam")
    options = dict(marker.kwargs) if marker else {}
    listing = options.pop("known_failures", None)
    _, available, selection = select(**options)
    known = read_known_failures(listing, available) if listing else set()
    expected = pytest.mark.xfail(strict=True, reason="a known failure")
    parameters = [
        pytest.param(case, id=case.name, marks=[expected] if case.name in known else [])
        for case in available
        if case in selection
    ]
    metafunc.parametrize("consam_case", parameters, indirect=True)


@pytest.fixture
def consam_case(request: pytest.FixtureRequest) -> ConformanceCase:
    """Each conformance case in turn. Call its `check` with your learner."""
    return ConformanceCase(request.param)
