"""The general learner. It goes past the paper's assumptions, and is held against `reference`.

scopes.py                 splits an action by patterns of arguments, and names the literals of each
projection.py             turns a lifted step into grounded triplets over those literals
rules.py                  has the four rules, on sets of candidates that are held as bits
candidate_elimination.py  runs the rules on each scope, within the limits
state_completion.py       fills in what follows from the rules, where states are partial
build.py                  turns what the rules left into a safe action
uniform.py                lets the patterns of an action share one schema
binding_constraints.py    writes the PDDL that confines a part to its pattern; shapes.py reads it
schema_assembly.py        joins the parts into one action, with comments that explain it
learner.py                runs all of the above, in order
diagnosis/                explains why the data fit no domain, and which options would fit
paper.py                  runs `reference` instead, for the tasks that it covers
"""
