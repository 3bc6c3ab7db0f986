"""What the claims share: the real action in logic, planted faults, small data, statistics."""
