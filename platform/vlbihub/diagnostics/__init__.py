"""Each station, and Earth orientation, across the sessions of a project."""
