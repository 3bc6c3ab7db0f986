"""Explain why the data fit no domain, and which options would make them fit."""
