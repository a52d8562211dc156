"""Pairs of groups, with weight exp(kappa_m * the gain from merging them)."""

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats
from pllbm.compiled import inner_kernel, kernel
from pllbm.sampler.choice import exponentiate, pick
from pllbm.sampler.margin import Margin, log_size_odds, merge_affinity, rate_term
from pllbm.sampler.statistics import Table, transposed


@kernel
def draw_merge_pair(margin: Margin, kappa: float, rng: Generator) -> tuple[int, int, float]:
    """An unordered pair of groups, and its log probability."""
    by_column = _by_column(margin)
    weights, log_total = _totals(margin, by_column, kappa)
    group = pick(weights, len(weights), rng.random())
    _fill_partners(margin, by_column, kappa, group, weights)
    other = pick(weights, group, rng.random())
    return group, other, kappa * merge_affinity(margin, group, other) - log_total


@kernel
def log_merge_pair_probability(margin: Margin, kappa: float, group: int, other: int) -> float:
    log_total = _totals(margin, _by_column(margin), kappa)[1]
    return kappa * merge_affinity(margin, group, other) - log_total


@kernel
def _by_column(margin: Margin) -> Table:
    n_groups = margin.occupied[0]
    return transposed(Table(margin.totals.counts[:n_groups], margin.totals.exposures[:n_groups]))


@kernel
def _totals(margin: Margin, by_column: Table, kappa: float) -> tuple[Floats, float]:
    """Each group's relative weight over its pairs with earlier groups, and the log of the sum."""
    n_groups = margin.occupied[0]
    totals, partners = np.full(n_groups, -np.inf), np.empty(n_groups)
    for group in range(1, n_groups):
        totals[group] = _fill_partners(margin, by_column, kappa, group, partners)
    return totals, exponentiate(totals, n_groups)


@inner_kernel
def _fill_partners(
    margin: Margin, by_column: Table, kappa: float, group: int, partners: Floats
) -> float:
    """`merge_affinity` with each earlier group, with the longer loop innermost."""
    if len(by_column.counts) >= group:
        for other in range(group):
            partners[other] = kappa * merge_affinity(margin, group, other)
        return exponentiate(partners, group)
    for other in range(group):
        sizes = log_size_odds(margin.prior, margin.sizes[group], margin.sizes[other])
        partners[other] = kappa * (sizes - margin.scores[group] - margin.scores[other])
    for column in range(len(by_column.counts)):
        counts, exposures = by_column.counts[column], by_column.exposures[column]
        count, exposure = counts[group], exposures[group]
        # The two halves of `cell_score`: a loop that both looks up and stores cannot vectorise.
        for other in range(group):
            partners[other] += kappa * margin.prior.count_terms[np.uint32(count + counts[other])]
        for other in range(group):
            partners[other] -= kappa * rate_term(
                count + counts[other], exposure + exposures[other], margin.prior
            )
    return exponentiate(partners, group)
