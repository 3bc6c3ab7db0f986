"""Two domains side by side, each meaning what it means alone. Start at pair.py."""
