"""Which edits would make a model equal to another? Start at text.py."""
