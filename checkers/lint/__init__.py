"""What is wrong with a file? Its faults, and what is legal and almost surely a mistake."""
