"""From an expression matrix to rankings."""
