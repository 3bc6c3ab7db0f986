"""Find how two models differ, and which edits would mend one of them.

search/   proposes which words correspond
proof.py  has the prover judge the two under such a mapping
repair/   proposes edits, has each proved, and writes them into the user's text
"""
