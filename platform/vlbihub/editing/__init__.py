"""Hand editing."""
