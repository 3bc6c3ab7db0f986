"""Is a model justified by the data, with no real domain to compare it with?"""
