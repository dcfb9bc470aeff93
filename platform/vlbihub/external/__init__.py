"""Wet delays from GNSS, radiometers and weather models."""
