"""The stages that take one cohort from its files to its fits and its enriched gene sets."""
