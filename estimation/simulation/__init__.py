"""Simulated sessions, their truth and matching external series."""
