"""Time series of results: Allan deviations, comparisons and repeatabilities."""
