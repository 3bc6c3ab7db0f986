"""These claims show where the paper needs a correction. Each holds if its finding recurs."""
