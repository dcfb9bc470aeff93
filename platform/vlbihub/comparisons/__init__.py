"""VLBI wet delays against other series."""
