"""The figures of the factor model."""
