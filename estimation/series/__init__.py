"""Private. Allan deviation, comparisons and repeatability."""
