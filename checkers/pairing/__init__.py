"""Put two domains side by side, so that each means what it means alone. Start at pair.py."""
