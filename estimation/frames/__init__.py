"""Terrestrial reference frames, filtered from the coordinates of many sessions."""
