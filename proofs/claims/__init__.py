"""One module for each claim. Its docstring states the claim, and its `check` tests it."""
