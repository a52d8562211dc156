"""The exact moves. Each leaves the posterior unchanged, and `sampler.iteration` calls them."""
