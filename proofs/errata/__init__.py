"""Where the paper needs a correction. Each holds if its stated finding is reproduced."""
