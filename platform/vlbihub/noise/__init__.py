"""Noise models: wet delay and clock noise per station, characterised from sessions."""
