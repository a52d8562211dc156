"""The Gamma refresh of the strengths."""

import math

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats, Ints
from pllbm.compiled import kernel
from pllbm.sampler.margin import Prior
from pllbm.sampler.statistics import Table, add_row, zero_table


@kernel
def draw_log_strengths(items: Table, x: Ints, prior: Prior, rng: Generator) -> Floats:
    """The log of strength[c, k] ~ Gamma(a + count, b + exposure), with each row's scale kept."""
    n_clusters, n_blocks = items.counts.shape[1], x.max() + 1
    cells = zero_table(n_blocks, n_clusters)
    for item, block in enumerate(x):
        add_row(cells, block, items, item)
    result = np.empty((n_clusters, n_blocks))
    for c in range(n_clusters):
        for k in range(n_blocks):
            log_rate = math.log(prior.rate + cells.exposures[k, c])
            result[c, k] = _draw_log_gamma(prior.shape + cells.counts[k, c], rng) - log_rate
    return result


@kernel
def _draw_log_gamma(shape: float, rng: Generator) -> float:
    if shape > 1.0:
        return math.log(rng.standard_gamma(shape))
    # A draw of small shape can underflow; Gamma(shape + 1) U^(1 / shape) has the same law.
    return math.log(rng.standard_gamma(shape + 1.0)) + math.log(1.0 - rng.random()) / shape
