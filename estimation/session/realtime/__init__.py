"""Forward-only filtering, a scan at a time; Soja (2016), section 5.4."""
