"""Prove that one learned model is safe for every domain that keeps the promise and fits the data.

This is trusted code. It shares only the syntax tree and the readers of files with the learner.
docs/certifying.md has its argument. The entry point is `certify`, in certify.py.

promise.py        what the user promises about the real domain
views.py          the finitely many views that cover all worlds
projection.py     the truth values that a state gives to the atoms of a view
observations.py   the data, as the distinct rows of each view
model_action.py   what the model does in a view
real_action.py    what any real action that fits the rows may do in a view
optimistic.py     which calls surely fail, for the claim that a model is exact
circuit.py        propositional formulas, and the solver
"""
