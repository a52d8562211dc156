"""The search for the best mode. It is a heuristic, so it runs only within the burn-in."""
