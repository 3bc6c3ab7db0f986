"""Which facts hold in every state that a model can reach? These are only proposals."""
