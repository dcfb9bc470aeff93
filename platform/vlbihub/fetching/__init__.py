"""Reference data from its publishers: the standard set at one button, and what is new each night."""
