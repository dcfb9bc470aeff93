"""Solutions that span several sessions: global, continuous, and of sub-daily motion."""

ALGORITHM_VERSION = 1
"""Raised whenever the same solutions would give another result, which makes stored studies stale."""
