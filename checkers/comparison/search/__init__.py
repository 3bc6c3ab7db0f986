"""Which words of two domains correspond? All here only proposes. Start at proposals.py."""
