"""Learn or audit a model by acting in a black box, until no reachable call is in doubt.

In the caller's process, simulators.py talks to the box, and logbook.py keeps its answers.
In a worker, loop.py chooses each step, with doubts.py, board.py and survey.py.
"""
