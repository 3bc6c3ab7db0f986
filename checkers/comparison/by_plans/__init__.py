"""Decide whether two tasks have the same plans, whatever their predicates and types are.

The two run side by side. One of them, the leader, takes any step that it can, and the other, the
follower, must be able to take a step that stands for it. Start at command.py.
"""
