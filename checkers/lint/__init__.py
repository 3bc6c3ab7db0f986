"""Find the faults of a file, and what is legal in it but almost surely a mistake."""
