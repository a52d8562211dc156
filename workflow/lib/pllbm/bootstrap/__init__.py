"""`ensemble` and `Ensemble`: short fits to resampled assessors, and what replicates among them."""
