"""What the claims share: the algorithm in logic and over plain sets, tiny models, statistics."""
