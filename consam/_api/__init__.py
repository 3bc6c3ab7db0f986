"""Define one typed function for each command. Import them from `consam`."""
