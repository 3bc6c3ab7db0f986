"""`consam verify`: decide whether a model is safe for a real domain with the same names."""
