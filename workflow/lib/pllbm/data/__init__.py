"""`Rankings`: who ranked what, as names and as flat arrays."""
