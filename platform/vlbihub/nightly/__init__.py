"""Scheduled reprocessing of whatever is new or stale."""
