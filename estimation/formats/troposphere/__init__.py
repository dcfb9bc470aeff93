"""Delays and water vapour from other techniques: GNSS, radiometers and anyone's own table."""
