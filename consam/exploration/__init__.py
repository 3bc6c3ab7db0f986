"""Learn or audit a model by acting in a black box, until no reachable call is in doubt.

In the caller's process, simulators.py talks to the box, and logbook.py keeps its answers.
rechecks.py asks it again. In a worker, loop.py chooses each step: doubts.py says what is open, and
survey.py looks for that on a board.py.
"""
