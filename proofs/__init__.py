"""Questions about the algorithm: one module for each claim of the paper."""
