"""Find what can happen from an initial state: its invariants, or a plan that goes wrong."""
