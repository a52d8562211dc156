import numpy as np
import pytest

from pllbm.diagnostics.distances import distances


def noisy(labels, rng):
    draws = np.tile(labels, (60, 1))
    return np.where(rng.random(draws.shape) < 0.1, rng.integers(3, size=draws.shape), draws)


def test_two_crossed_halvings_are_two_bits_apart():
    found = distances([np.tile([0, 0, 1, 1], (5, 1)), np.tile([0, 1, 0, 1], (5, 1))])
    assert found == pytest.approx((0, 2, 1, -0.5, "failed"))


def test_draws_of_one_distribution_pass_and_one_stray_chain_fails():
    rng, labels = np.random.default_rng(0), np.arange(90) % 3
    chains = [noisy(labels, rng) for _ in range(4)]
    assert distances(chains).status == "passed"
    stray = np.concatenate([(labels[:15] + 1) % 3, labels[15:]])
    assert distances([*chains, noisy(stray, rng)]).status == "failed"
