"""Expression matrices, and the names of their genes and samples."""
