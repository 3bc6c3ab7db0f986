"""What the claims share: the real action in logic, edited code, tiny models, statistics."""
