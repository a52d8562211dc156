"""What the factor model adds to a summary: positions, effects, and the words for them."""
