"""The maps of clusters by blocks, and what is written along their edges."""
