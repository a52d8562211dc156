"""Chains run into files, in parallel or to a target, with their progress and their needs."""
