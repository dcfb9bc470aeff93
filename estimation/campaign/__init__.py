"""Solutions that span several sessions: global, continuous, and of sub-daily motion."""
