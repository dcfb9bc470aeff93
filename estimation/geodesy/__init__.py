"""The figure of the Earth, and transformations between frames on it."""
