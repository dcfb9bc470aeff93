"""Private. One file per format: bytes in, plain records out, and back."""
