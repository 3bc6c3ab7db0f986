"""What the results of all commands have in common."""

GOOD = ("safe", "justified", "equivalent", "sound", "within", "holds", "exact")


class Report:
    """It prints as its text, in a notebook too. It is true just if its `verdict` is a good one."""

    def __repr__(self) -> str:
        return str(self)

    def __bool__(self) -> bool:
        return getattr(self, "verdict", GOOD[0]) in GOOD
