"""Automatic editing: what an analyst would do to a session before its final solution."""
