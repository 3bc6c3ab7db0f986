"""Reproduce the slips in the paper's bounds and figures."""

from collections.abc import Callable
from itertools import pairwise
from math import comb, e

import z3

from consam.proofs.claims.space import entries
from consam.proofs.support.claim import Claim
from consam.proofs.support.solvers import proved, refuted
from consam.proofs.translation.terms import Term


def outgrows(ratio: Callable[[int], float], sizes: tuple[int, ...]) -> bool:
    """Tell whether the ratio grows by half or more from each size to the next."""
    return all(ratio(larger) >= 1.5 * ratio(smaller) for smaller, larger in pairwise(sizes))


def a_third_of_the_fluents(divisor: int) -> Term:
    """Return the step of the lower bound's proof that (p - |A|) / divisor >= p / 3."""
    p, actions = z3.Reals("p actions")
    return z3.Implies(z3.And(actions >= 1, p >= 3 * actions), (p - actions) / divisor >= p / 3)


def check(thorough: bool) -> list[Claim]:
    def flag_sets(n: int) -> int:
        return comb(2 * n, n)  # with |F| = 6n, a third of them flags

    def initialisation(exponent: int) -> Callable[[int], float]:
        return lambda fluents: entries(fluents, 2) / fluents**exponent

    def space(base: int) -> Callable[[int], float]:
        return lambda n: entries(12, n) / (12 * (base * 12 * e / n) ** n)

    return [
        Claim(
            name="erratum-lower-bound-thirds",
            statement="(p - |A|)/3 >= p/3 is false. (p - |A|)/2 is meant, and holds.",
            kind="proved",
            extent="for all sizes",
            code="none",
            confirmed=proved(a_third_of_the_fluents(2)),
            controls={"as printed": refuted(a_third_of_the_fluents(3))},
        ),
        Claim(
            name="erratum-lower-bound-last-line",
            statement=(
                "The proof ends with (|F|/3)^n, which outgrows the sets of flags. The theorem's "
                "(|F|/3n)^n is right."
            ),
            kind="exhaustive",
            extent="up to n = 30, with |F| = 6n",
            code="none",
            confirmed=all(flag_sets(n) >= 2**n for n in range(1, 31)),
            controls={
                "as printed": outgrows(lambda n: (2 * n) ** n / flag_sets(n), tuple(range(1, 31)))
            },
        ),
        Claim(
            name="erratum-runtime",
            statement="Initialisation grows as |F|^(n+1), not as the theorem's |F|^n.",
            kind="example",
            extent="for n = 2 and 8 to 32 fluents",
            code="`initialize` of Algorithm 1",
            confirmed=not outgrows(initialisation(3), (8, 16, 32)),
            controls={"as printed": outgrows(initialisation(2), (8, 16, 32))},
        ),
        Claim(
            name="erratum-space",
            statement=(
                "The space and runtime bounds keep (e/n)^n and drop 2^n. They hold for fixed n "
                "only."
            ),
            kind="example",
            extent="for 12 fluents and n = 2 to 3",
            code="`initialize` of Algorithm 1",
            confirmed=not outgrows(space(2), (2, 3)),
            controls={"as printed": outgrows(space(1), (2, 3))},
        ),
        Claim(
            name="erratum-briefcase",
            statement=(
                "Briefcase is 16% solved in the table and 19% in the text. Only 16 fits its row."
            ),
            kind="note",
            extent="on the printed figures; there is nothing to run",
            code="none",
            confirmed=True,
        ),
    ]
