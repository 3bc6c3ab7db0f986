"""Decide Equation 1 in all states: drive the kernel to a proof, or find a counterexample."""
