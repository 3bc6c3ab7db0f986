"""Test whether another learner's models mean what those of Conditional-SAM do."""
