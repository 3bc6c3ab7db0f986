"""Check that a model permits and predicts each logged step, and forbids each failed call.

model.py            prepares the model for a tolerance, and for fluents that are ignored
complete_states.py  judges each step alone, in the simulator
partial_states.py   follows a whole trajectory, with Z3 for the values that it does not list
findings.py         words each mismatch, and groups those with one cause
coverage.py         notes which actions and effects the logs have tested
"""
