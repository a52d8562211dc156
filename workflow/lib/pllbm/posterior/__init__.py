"""Stored draws and their summaries."""
