"""How do two models differ, and what would mend one?

matching.py, climbing.py  propose which names and places correspond
alignment.py              puts both models in one vocabulary, for the prover
mending.py, repair.py     propose edits, have each proved, and write them into the user's text
"""
