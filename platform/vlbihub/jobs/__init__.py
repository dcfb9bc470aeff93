"""The one runner of background work."""
