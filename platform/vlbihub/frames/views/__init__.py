"""The pages: making frames, their results, breaks, and comparisons between frames."""
