"""The paper, executable: logic, models, semantics and Algorithms 1 to 4. No solver, no files."""
