"""Simulated surveys: a car on a road, a known field, and sensors of a stated grade."""
