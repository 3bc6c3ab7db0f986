"""Algorithms 1 and 2 as printed, over plain sets. Nothing here comes from `reference`."""

from dataclasses import dataclass
from itertools import combinations

from consam.proofs.support.tables import Table, Triplets

Literal = tuple[int, bool]
Literals = frozenset[Literal]


def literals_of(state: int, fluents: int) -> Literals:
    return frozenset((f, bool(state >> f & 1)) for f in range(fluents))


@dataclass(frozen=True)
class Naive:
    """A learner. The switches give the paper's other readings, and the negative controls."""

    rejects_unexplained: bool = True
    all_literals: bool = True
    line_13: bool = True
    line_15: bool = True

    def __call__(self, triplets: Triplets, fluents: int, n: int) -> Table | None:
        seen = [(literals_of(s, fluents), literals_of(t, fluents)) for s, t in triplets]
        literals = {(f, sign) for f in range(fluents) for sign in (False, True)}
        if not self.all_literals:
            literals = {literal for s, t in seen for literal in s | t}

        pre = set(literals)
        must_be_result: set[Literal] = set()
        everything = {frozenset(c) for i in range(n + 1) for c in combinations(literals, i)}
        pos_ante = {literal: set(everything) for literal in literals}
        for s, t in seen:
            pre -= literals - s
            must_be_result |= t - s
            for literal in literals - t:
                pos_ante[literal] -= {c for c in pos_ante[literal] if c <= s}
            for literal in t - s:
                pos_ante[literal] -= {c for c in pos_ante[literal] if not c <= s}
        if self.rejects_unexplained and not all(pos_ante[literal] for literal in must_be_result):
            return None

        def outcome(s: Literals) -> int | None:
            permitted, results = pre <= s, set()
            for literal in (literal for literal in literals - pre if pos_ante[literal]):
                possible = [c for c in pos_ante[literal] if not pre & c]
                not_ante = all(not c <= s for c in possible)
                ante = all(c <= s for c in possible)
                if literal in must_be_result:
                    if ante:
                        results.add(literal)
                    if len(possible) != 1 and self.line_13:
                        permitted &= literal in s or not_ante or ante
                elif self.line_15:
                    permitted &= literal in s or not_ante
            kept = {(f, sign) for f, sign in s if (f, not sign) not in results}
            return sum(1 << f for f, sign in kept | results if sign) if permitted else None

        outcomes = ((s, outcome(literals_of(s, fluents))) for s in range(2**fluents))
        return Table.of(fluents, ((s, t) for s, t in outcomes if t is not None))
