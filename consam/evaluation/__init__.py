"""Run the paper's experiment: learn from some problems, plan for the others, and measure."""
