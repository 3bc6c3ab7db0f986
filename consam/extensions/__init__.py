"""What states and formulas may hold beyond the paper's. Each is an atom with a special predicate,
so that the reference's data structures carry it unchanged.

numbers.py  a comparison, an update, or a fluent's value; numeric_world.py gives their meaning
"""
