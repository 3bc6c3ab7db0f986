"""The rules test at most |T| 2|F| (2|F|e/n)^n candidates.

Sets only shrink, so the first triplet costs the most, and every first triplet is tried.
Seeded runs show the growth with |T|.
"""

from collections.abc import Callable
from itertools import product
from random import Random

from consam.proofs.support.bounds import candidate_bound
from consam.proofs.support.claim import Claim
from consam.proofs.support.grounded import fresh_knowledge, observe
from consam.proofs.support.truth_tables import Triplets
from consam.reference.algorithms.antecedents import CNF
from consam.reference.logic import Literal


class _Meter(dict[tuple[Literal, str], set[CNF]]):
    """Stands in for `PosAnte`, and counts the antecedents in each set that is read.

    Each update of a set tests each of its antecedents once, and reads the set twice.
    """

    reads = 0

    def __getitem__(self, key: tuple[Literal, str]) -> set[CNF]:
        found = super().__getitem__(key)
        self.reads += len(found)
        return found


def tests_made(fluents: int, n: int, triplets: Triplets) -> int:
    """Run the rules on the triplets, and count the tests of an antecedent against a state."""
    known = fresh_knowledge(fluents, n)
    meter = _Meter(known.PosAnte)
    known = known._replace(PosAnte=meter)
    for before, after in triplets:
        observe(known, before, after)
    return meter.reads // 2


def bound(fluents: int, n: int, triplets: int) -> float:
    return triplets * 2 * fluents * candidate_bound(fluents, n)


def check(thorough: bool) -> list[Claim]:
    most = 6 if thorough else 4
    rng = Random(0)
    counts = {
        (f, n, 1): max(tests_made(f, n, [(s, t)]) for s, t in product(range(2**f), repeat=2))
        for f, n in product(range(1, most + 1), (1, 2, 3))
    }
    for f, n, length in product((4, 6, 8), (1, 2, 3), (10, 100, 300)):
        states = [rng.getrandbits(f) for _ in range(length)]
        counts[f, n, length] = tests_made(f, n, [(s, s | s >> 1 & 1) for s in states])

    def within(limit: Callable[[int, int, int], float]) -> bool:
        return all(count <= limit(*size) for size, count in counts.items())

    rows = [
        {"fluents": f, "n": n, "triplets": t, "tests": count, "bound": round(bound(f, n, t))}
        for (f, n, t), count in counts.items()
    ]
    return [
        Claim(
            name="runtime",
            statement="The rules test at most |T| 2|F| (2|F|e/n)^n candidates.",
            kind="exhaustive",
            extent=(
                f"for one triplet up to {most} fluents and n = 3; 27 seeded runs up to 8 fluents "
                "and 300 triplets"
            ),
            code="`apply_rules` of Algorithm 1",
            confirmed=within(bound),
            controls={"a bound that ignores |T|": not within(lambda f, n, _: bound(f, n, 1))},
            details={"counts": rows},
        )
    ]
