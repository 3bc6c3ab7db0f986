"""Check the paper's claims about the algorithm, with one module for each claim."""
