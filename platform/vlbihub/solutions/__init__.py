"""Solutions of sessions."""
