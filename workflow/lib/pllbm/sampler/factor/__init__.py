"""The factor model's sampler. `iteration.py` lists its exact moves, and `start.py` finds a mode."""
