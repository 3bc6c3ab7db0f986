"""What can happen from one initial state: invariants, and the shortest plan that goes wrong."""
