"""The data structures of one action hold at most 4|F| + 2|F| (2|F|e/n)^n entries."""

from collections.abc import Callable
from math import comb

from consam.proofs.support.bounds import candidate_bound
from consam.proofs.support.claim import Claim
from consam.proofs.support.grounded import ACTION, fresh_knowledge


def entries(fluents: int, n: int) -> int:
    """Count the entries at the start, with `MustBeResult` as large as it can get."""
    literals, pre, _, pos_ante = fresh_knowledge(fluents, n)
    return len(pre[ACTION]) + len(literals[ACTION]) + sum(map(len, pos_ante.values()))


def bound(fluents: int, n: int) -> float:
    return 4 * fluents + 2 * fluents * candidate_bound(fluents, n)


def check(thorough: bool) -> list[Claim]:
    most, deepest = (16, 4) if thorough else (16, 3)
    counts = {(f, n): entries(f, n) for f in range(1, most + 1) for n in range(deepest + 1)}

    def within(limit: Callable[[int, int], float]) -> bool:
        return all(count <= limit(*size) for size, count in counts.items())

    exact = all(
        count == 4 * f + 2 * f * sum(comb(2 * f, i) for i in range(n + 1))
        for (f, n), count in counts.items()
    )
    rows = [
        {"fluents": f, "n": n, "entries": count, "bound": round(bound(f, n))}
        for (f, n), count in counts.items()
        if f in (2, 4, 8, 16) and n
    ]
    return [
        Claim(
            name="space",
            statement="An action takes at most 4|F| + 2|F| (2|F|e/n)^n entries.",
            kind="exhaustive",
            extent=f"up to {most} fluents and n = {deepest}",
            code="`initialize` of Algorithm 1",
            confirmed=exact and within(bound),
            controls={"the bound for n - 1": not within(lambda f, n: bound(f, max(n - 1, 0)))},
            details={"counts": rows},
        )
    ]
