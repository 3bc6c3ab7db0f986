"""Run a model: find the calls that it permits, walk in it, and replay observed steps."""
