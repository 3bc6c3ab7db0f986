"""Learn or audit a model by acting in a black box, until no reachable call is undetermined.

A *call* is a ground action. It is *undetermined* in a state if the steps so far leave its outcome
open. The *promise* is what the user assumes of the real domain, such as the size of an antecedent.

`command.py` runs it all. These modules work in the caller's process:

simulators.py          starts a black box, and talks to it
unified_planning.py    makes unified-planning's simulator look like any other
answers.py             checks the box's answers, and turns them into states
logbook.py             takes each step, and keeps its outcome
record.py              writes the steps to a folder, and reads those of earlier runs
determinism_checks.py  repeats some steps
report.py              reports the verdict

These work in a worker process:

explorer.py            chooses each step, and proposes that the model is exact
knowledge.py           classifies calls, with the possible preconditions of preconditions.py
grounded_task.py       grounds a problem, with the calls that calls.py finds
frontier.py            searches the safe model for undetermined calls
final_proof.py         decides whether the explorer's proposal holds
certifying.py          proves the result again, without the learner or the explorer
suggest_repair.py      guesses how to mend a model that was refuted
"""
