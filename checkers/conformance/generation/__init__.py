"""Generate small random domains and steps, for conformance runs and property tests."""
