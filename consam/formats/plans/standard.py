"""Calls in parentheses, with or without numbers, time stamps, durations and costs."""

from consam.formats.plans.dialect import STAMP, Dialect

DIALECT = Dialect(
    # LPG may print `[d:1.00; c:1.00]`, whose end is a comment, and a ')' after the duration.
    step=rf"(?:{STAMP}\s*)?(?P<call>\([^()]*\))(?:[ \t]*\[(?:d:)?[\d. ]*(?:\]\)?|$))?",
    filler=r"step\b|[\d.]+(?![\d.]|[ \t]*:\s*\()|\[[\d.]*\]|:|[-*](?=[ \t]+\()",
)
