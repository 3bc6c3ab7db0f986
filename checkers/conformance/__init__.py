"""Does another learner give what Conditional-SAM gives, judged by meaning?"""
