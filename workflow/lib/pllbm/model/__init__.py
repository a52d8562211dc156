"""The priors, the likelihood and simulation from them."""
