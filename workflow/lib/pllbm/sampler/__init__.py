"""The Markov chain.

Given the latent times, both margins are one problem: a table of counts and a table of exposures,
one row an entity, to be partitioned. So one sweep and one split-merge move serve both.
"""
