"""Compute the paper's upper and lower bounds on the number of trajectories."""

from math import ceil, comb, e, exp, fsum, log, log1p

from consam.reference.errors import InputError


def candidate_bound(fluents: int, n: int) -> float:
    """Return (2|F|e/n)^n, with n at most 2|F|, past which there are no more candidates."""
    n = min(n, 2 * fluents)
    return (2 * fluents * e / n) ** n if n else 1


def upper_bound(fluents: int, actions: int, n: int, epsilon: float, delta: float) -> int:
    """Return the m of the sample complexity theorem."""
    if fluents < 1 or actions < 1 or n < 0:
        raise InputError(
            "there must be at least one fluent and one action, and n must be 0 or more"
        )
    if not (0 < epsilon < 1 and 0 < delta < 1):
        raise InputError("epsilon and delta must be between 0 and 1")
    try:
        hypotheses = fluents * actions * (log(3) + 2 * log(2) * candidate_bound(fluents, n))
        return ceil((hypotheses - log(delta)) / epsilon)
    except OverflowError:
        raise InputError("the bound is over 1e308 trajectories") from None


def lower_bound(fluents: int, actions: int, n: int, epsilon: float) -> float:
    """Return the main term of the lower bound, with the constant that its proof gives.

    A safe learner must see 3/4 of at least |A| (|F|/3) (|F|/3n)^n goals, and a sample has a goal
    with probability 4 epsilon.
    """
    return fluents * actions * (fluents / (3 * n)) ** n / (16 * epsilon)


def failure_rate_bound(failures: int, trials: int, confidence: float) -> float:
    """Return the exact (Clopper-Pearson) upper bound on a probability."""

    def chance_of_so_few(rate: float) -> float:
        terms = (
            log(comb(trials, i)) + i * log(rate) + (trials - i) * log1p(-rate)
            for i in range(failures + 1)
        )
        return fsum(map(exp, terms))

    low = 0.0
    high = 1.0
    for _ in range(50):  # bisect: the chance falls as the rate rises
        middle = (low + high) / 2
        if chance_of_so_few(middle) > 1 - confidence:
            low = middle
        else:
            high = middle
    return high


def lower_bound_for_confidence(epsilon: float, delta: float) -> float:
    """Return the number of samples below which none has a goal with probability delta."""
    return log(delta) / log1p(-4 * epsilon)
