"""Plan with a learned model, whose guards a planner would choke on."""
