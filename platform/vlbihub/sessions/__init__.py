"""Uploaded VLBI sessions."""
