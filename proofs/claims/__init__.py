"""Each module here states one claim in its docstring, and tests it in its `check`."""
