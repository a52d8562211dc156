"""Getting the files that the configuration names by URL."""
