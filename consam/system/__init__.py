"""The machine around us: child processes, deadlines, progress and figures."""
