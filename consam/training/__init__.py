"""`consam learn`: the learner, from files to a written and certified model."""
