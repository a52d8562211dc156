"""The paper's simulation studies, and their comparison with the published values."""
