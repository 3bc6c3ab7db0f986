"""How do two models differ, and what would mend one?

search/   proposes which words correspond
proof.py  has the prover judge the two under such a mapping
repair/   proposes edits, has each proved, and writes them into the user's text
"""
