"""The general learner. It goes past the paper's assumptions, and is held against `reference`.

settings.py               holds the promise: what the user assumes of the real domain
scopes.py                 splits an action by patterns of arguments, and names the literals of each
projection.py             turns a lifted step into grounded triplets over those literals
truth_tables.py           works out the truth of those literals, for all bindings at once
candidates.py             holds sets of candidate antecedents as bits
rules.py                  has the four inductive rules, on those sets
candidate_elimination.py  runs the rules on each scope, within the limits
state_completion.py       fills in what follows from the rules, where states are partial
build.py                  turns what the rules left into a safe action
uniform.py                lets the patterns of an action share one schema
binding_constraints.py    writes the PDDL that confines a part to its pattern; shapes.py reads it
schema_assembly.py        joins the parts into one action, with comments that explain it
simplify.py               shortens that action's clauses
learner.py                runs all of the above, in order
refusals.py               has the errors that stop the learner
diagnosis/                explains why the data fit no domain, and which options would fit
paper.py                  runs `reference` instead, for the tasks that it covers
"""
