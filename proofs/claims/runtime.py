"""The rules test at most |T| 2|F| (2|F|e/n)^n candidates.

Sets only shrink, so the first triplet costs the most, and every first triplet is tried.
Seeded runs show the growth with |T|.
"""

from collections.abc import Callable
from itertools import product
from random import Random

from consam.proofs.support.bounds import candidate_bound
from consam.proofs.support.claim import Claim
from consam.proofs.support.grounded import fresh_space, literals_of
from consam.proofs.support.tables import Triplets
from consam.reference.learning.candidates import CandidateSet
from consam.reference.logic import Literal


class _Meter(dict[Literal, CandidateSet]):
    """Charges each update of a set one test for each candidate in it."""

    tests = 0

    def __setitem__(self, literal: Literal, candidates: CandidateSet) -> None:
        self.tests += len(self[literal])
        super().__setitem__(literal, candidates)


def tests_made(fluents: int, n: int, triplets: Triplets) -> int:
    space = fresh_space(fluents, n)
    space.pos_ante = meter = _Meter(space.pos_ante)
    for before, after in triplets:
        space.observe(literals_of(before, fluents), literals_of(after, fluents))
    return meter.tests


def bound(fluents: int, n: int, triplets: int) -> float:
    return triplets * 2 * fluents * candidate_bound(fluents, n)


def check(thorough: bool) -> list[Claim]:
    most, chance = 6 if thorough else 4, Random(0)
    counts = {
        (f, n, 1): max(tests_made(f, n, [(s, t)]) for s, t in product(range(2**f), repeat=2))
        for f, n in product(range(1, most + 1), (1, 2, 3))
    }
    for f, n, length in product((4, 8, 16), (1, 2, 3), (10, 100, 1000)):
        states = [chance.getrandbits(f) for _ in range(length)]
        counts[f, n, length] = tests_made(f, n, [(s, s | s >> 1 & 1) for s in states])

    def within(limit: Callable[[int, int, int], float]) -> bool:
        return all(count <= limit(*size) for size, count in counts.items())

    rows = [
        {"fluents": f, "n": n, "triplets": t, "tests": count, "bound": round(bound(f, n, t))}
        for (f, n, t), count in counts.items()
    ]
    return [
        Claim(
            "runtime",
            "The rules test at most |T| 2|F| (2|F|e/n)^n candidates.",
            "exhaustive",
            f"for one triplet up to {most} fluents and n = 3; 27 seeded runs up to 16 fluents "
            "and 1,000 triplets",
            within(bound),
            {"a bound that ignores |T|": not within(lambda f, n, _: bound(f, n, 1))},
            {"counts": rows},
        )
    ]
