"""Forward filtering of scans as they arrive."""
