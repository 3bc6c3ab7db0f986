"""The specification, executable: models, PDDL semantics and Conditional-SAM. No solver."""
