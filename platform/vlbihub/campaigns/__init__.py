"""Sets of sessions that are solved and judged together."""
