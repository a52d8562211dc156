"""Pairs of groups, with weight exp(kappa_m * the gain from merging them)."""

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats
from pllbm.compiled import kernel
from pllbm.sampler.choice import exponentiate, pick
from pllbm.sampler.margin import Margin, merge_affinity


@kernel
def draw_merge_pair(margin: Margin, kappa: float, rng: Generator) -> tuple[int, int, float]:
    """An unordered pair of groups, and its log probability."""
    weights, log_total = _totals(margin, kappa)
    group = pick(weights, len(weights), rng.random())
    _fill_partners(margin, kappa, group, weights)
    other = pick(weights, group, rng.random())
    return group, other, kappa * merge_affinity(margin, group, other) - log_total


@kernel
def log_merge_pair_probability(margin: Margin, kappa: float, group: int, other: int) -> float:
    return kappa * merge_affinity(margin, group, other) - _totals(margin, kappa)[1]


@kernel
def _totals(margin: Margin, kappa: float) -> tuple[Floats, float]:
    """Each group's relative weight over its pairs with earlier groups, and the log of the sum."""
    n_groups = margin.occupied[0]
    totals, partners = np.full(n_groups, -np.inf), np.empty(n_groups)
    for group in range(1, n_groups):
        totals[group] = _fill_partners(margin, kappa, group, partners)
    return totals, exponentiate(totals, n_groups)


@kernel
def _fill_partners(margin: Margin, kappa: float, group: int, partners: Floats) -> float:
    for other in range(group):
        partners[other] = kappa * merge_affinity(margin, group, other)
    return exponentiate(partners, group)
