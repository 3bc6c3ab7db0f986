"""FF and Metric-FF: `step 0: PICK B1 HALL`."""

from consam.formats.plans.dialect import NAME, Dialect

DIALECT = Dialect(
    step=rf"(?:step[ \t]+)?\d+:[ \t]*(?P<call>{NAME}(?:[ \t]+{NAME})*)[ \t]*$",
    opening=r"^ *ff: (?:found legal plan as follows|goal can be simplified to true).*",
    closing=r"^ *(?:time spent|plan cost):",
    filler=r"step[ \t]*$",
    last_word="reach-goal",
)
