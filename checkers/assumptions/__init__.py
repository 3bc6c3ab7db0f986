"""Work out whether a real domain meets the learner's assumptions, and with which n and k."""
