"""Compiling, vector logarithms and exponentials, and random choices."""
