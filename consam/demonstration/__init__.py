"""`consam demo`: what its steps gave, as one report."""
