"""`consam sample-bound`."""

from consam.proofs.support.bounds import upper_bound


def sample_bound(fluents: int, actions: int, n: int, epsilon: float, delta: float) -> int:
    """Return how many trajectories the paper's theorem asks for. Real data need far fewer.

    With that many, and with probability 1 - delta, the learned model solves all but epsilon of
    new problems from the same distribution.
    """
    return upper_bound(fluents, actions, n, epsilon, delta)
