"""Conditional-SAM as the paper prints it, on plain sets, with its names and its line numbers.

algorithm_1.py   the four rules, on grounded triplets
algorithm_2.py   from what the rules left to a safe action model
algorithm_3.py   the rules, lifted
algorithm_4.py   the model, lifted
antecedents.py   conjunctions, and the CNFs of the disjunctive extension
binding.py       parameter-bound literals and their groundings

A comment "erratum NAME" marks each departure from the print. docs/errata.md gives the reasons.
"""
