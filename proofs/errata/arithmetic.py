"""Slips in the paper's bounds and figures."""

from collections.abc import Callable
from itertools import pairwise
from math import comb, e

import z3

from consam.proofs.claims.space import entries
from consam.proofs.support.claim import Claim
from consam.proofs.support.solvers import proved, refuted
from consam.proofs.translation.terms import Term


def outgrows(ratio: Callable[[int], float], sizes: tuple[int, ...]) -> bool:
    """Does the ratio grow by half or more from each size to the next?"""
    return all(ratio(larger) >= 1.5 * ratio(smaller) for smaller, larger in pairwise(sizes))


def a_third_of_the_fluents(divisor: int) -> Term:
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
            "erratum-lower-bound-thirds",
            "(p - |A|)/3 >= p/3 is false. (p - |A|)/2 is meant, and holds.",
            "proved",
            "for all sizes",
            "none",
            proved(a_third_of_the_fluents(2)),
            {"as printed": refuted(a_third_of_the_fluents(3))},
        ),
        Claim(
            "erratum-lower-bound-last-line",
            "The proof ends with (|F|/3)^n, which outgrows the sets of flags. The theorem's "
            "(|F|/3n)^n is right.",
            "exhaustive",
            "up to n = 30, with |F| = 6n",
            "none",
            all(flag_sets(n) >= 2**n for n in range(1, 31)),
            {"as printed": outgrows(lambda n: (2 * n) ** n / flag_sets(n), tuple(range(1, 31)))},
        ),
        Claim(
            "erratum-runtime",
            "Initialisation grows as |F|^(n+1), not as the theorem's |F|^n.",
            "example",
            "for n = 2 and 8 to 32 fluents",
            "`initialize` of Algorithm 1",
            not outgrows(initialisation(3), (8, 16, 32)),
            {"as printed": outgrows(initialisation(2), (8, 16, 32))},
        ),
        Claim(
            "erratum-space",
            "The space and runtime bounds keep (e/n)^n and drop 2^n. They hold for fixed n only.",
            "example",
            "for 12 fluents and n = 2 to 3",
            "`initialize` of Algorithm 1",
            not outgrows(space(2), (2, 3)),
            {"as printed": outgrows(space(1), (2, 3))},
        ),
        Claim(
            "erratum-briefcase",
            "Briefcase is 16% solved in the table and 19% in the text. Only 16 fits its row.",
            "note",
            "on the printed figures; there is nothing to run",
            "none",
            True,
        ),
    ]
