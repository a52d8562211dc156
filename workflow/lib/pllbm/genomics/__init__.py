"""From gene expression to rankings, and from a fit to enriched gene sets."""
