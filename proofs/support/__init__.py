"""The claims share these tools: the real action in logic, planted faults, and small data."""
