"""Whether chains agree with each other, or with a known truth."""
