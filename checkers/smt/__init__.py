"""First-order logic for Z3. It shares the syntax tree with the simulator, and nothing else."""
