"""Which facts hold in every state that a model can reach? Samples propose, and Z3 confirms."""
