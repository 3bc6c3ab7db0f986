"""ENHSP's console."""

from consam.formats.plans import standard

DIALECT = standard.DIALECT._replace(
    opening=r"^ *found plan: *$", closing=r"^ *plan-length: *(?P<count>\d+)"
)
