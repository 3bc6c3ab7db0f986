"""Conditional-SAM.

rules.py       Definition 2 and Algorithm 1, on grounded triplets
build.py       Algorithm 2, from what the rules left to a safe action
scopes.py      the parameter-bound literals of an action
projection.py  Algorithm 3: a lifted step becomes grounded triplets over those literals
lifted.py      Algorithm 4, and `learn`
"""
