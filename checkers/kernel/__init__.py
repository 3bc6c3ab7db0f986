"""This is the trusted code that makes each good verdict, but for "certified" and "consistent".

Other code states a `Claim` and proposes evidence for it, such as invariants. A `Proof` checks each
step, and only a `Proof` can make a `Theorem`. Start at proof.py.
"""
