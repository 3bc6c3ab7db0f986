"""Is a file sound? Its faults, and what is legal and almost surely wrong."""
