"""The rotation between the terrestrial and the celestial frame."""
