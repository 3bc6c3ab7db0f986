"""Reading and writing files. Nothing else in `reference` imports this package."""
