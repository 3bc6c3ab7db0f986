"""Which parts of a model do its invariants make needless?"""
