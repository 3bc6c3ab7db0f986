"""Deal with the machine around us: child processes, deadlines, progress and figures."""
