"""Users' files and data frames, read into `Rankings` or an expression matrix."""
