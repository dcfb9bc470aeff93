"""Loading models and the process noise that they imply."""
