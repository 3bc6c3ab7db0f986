"""The general learner. It goes past the paper's assumptions, and is held against `reference`.

scopes.py      splits an action by patterns of arguments, and names the literals of each
projection.py  turns a lifted step into grounded triplets over those literals
rules.py       the four rules, on sets of candidates that are held as bits
build.py       from what the rules left to a safe action
confine.py     the PDDL that ties each part to its pattern; shapes.py reads that back
learner.py     all of the above, in order
paper.py       runs `reference` instead, for the tasks that it covers
"""
