"""Record the trajectory of a plan or of a random walk."""
