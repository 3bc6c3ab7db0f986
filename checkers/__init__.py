"""Answer questions about a model: whether it is safe, justified, or equal to another."""
