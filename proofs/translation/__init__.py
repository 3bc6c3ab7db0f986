"""Read the source of Algorithms 1 and 2 as logic, so that Z3 can prove things of the code itself.

terms.py        literals, states and antecedents in first-order logic, with no size fixed
values.py       what a Python value is, in those terms
store.py        the dictionaries of a symbolic run, and when a loop's rounds are independent
interpreter.py  the meaning of the small part of Python that the algorithms are written in
contracts.py    the meaning of each helper that they call, and a check of the helper against it
algorithms.py   all of that, applied to `conditional_sam`
"""
