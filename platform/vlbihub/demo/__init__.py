"""The simulated demonstration project."""
