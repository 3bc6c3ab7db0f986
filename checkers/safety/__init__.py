"""Equation 1: wherever the learned model permits an action, the real one does the same."""
