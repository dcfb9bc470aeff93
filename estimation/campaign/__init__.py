"""Private. Solutions that span several sessions."""
