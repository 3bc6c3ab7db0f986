"""The general learner. It goes past the paper's assumptions, and is held against `reference`.

scopes.py      splits an action by patterns of arguments, and names the literals of each
projection.py  turns a lifted step into grounded triplets over those literals
rules.py       the four rules, on sets of candidates that are held as bits
fitting.py     runs the rules on each scope, within the limits
filling.py     with partial states, fills in what follows from the rules
build.py       from what the rules left to a safe action
uniform.py     lets the patterns of an action share one schema
lifting.py     joins the parts, in the PDDL of confine.py; shapes.py reads that back
learner.py     all of the above, in order
paper.py       runs `reference` instead, for the tasks that it covers
"""
