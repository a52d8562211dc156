"""The rate rho of each cell, with its items' `local` integrated out.

An item with count n, and with exposure S once its effect is multiplied in, has the likelihood

    Gamma(alpha + n) / Gamma(alpha) * (alpha rho)^alpha / (alpha rho + S)^(alpha + n).

With its Gamma(a, b) prior, the posterior of log rho is log-concave. A logistic distribution that is
fitted at the mode is close to it, and serves to propose rates for old cells and for new ones.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.model.prior import log_rate_in_kernel
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.gamma_functions import vector_lgamma
from pllbm.numerics.logarithm import vector_log
from pllbm.sampler.tables import Table

# The logistic distribution that is closest to a standard normal one has this scale.
LOGISTIC_SCALE = 0.58
# A fit need not be exact, as it only proposes. These keep it finite where the posterior is flat.
_MOST_NEWTON_STEPS, _LONGEST_STEP, _LEAST_CURVATURE = 30, 1.5, 0.02


class Cells(NamedTuple):
    """The items' counts and exposures by cell: cell j's run from `starts[j]` to the next."""

    counts: Floats
    exposures: Floats
    starts: Ints
    a: float
    alpha: float
    # The parameters of each cell's logistic distribution for log rho.
    centres: Floats
    scales: Floats


@kernel
def fit_cells(
    items: Table, effects: Floats, x: Ints, by_block: bool, a: float, alpha: float
) -> Cells:
    """Fit each cell's proposal to a table of items by clusters, without the items of block -1.

    Cells are numbered along the rows of clusters by blocks, or with `by_block` of the transpose.
    """
    n_clusters, n_blocks = items.counts.shape[1], x.max() + 1
    block_step, cluster_step = (n_clusters, 1) if by_block else (1, n_blocks)
    n_cells = n_clusters * n_blocks
    ends = np.zeros(n_cells + 1, np.int64)
    for block in x:
        for c in range(n_clusters if block >= 0 else 0):
            ends[block * block_step + c * cluster_step] += 1
    for cell in range(n_cells):
        ends[cell + 1] += ends[cell]
    counts, exposures = np.empty(ends[-1]), np.empty(ends[-1])
    # Each cell is filled from its end, which leaves its start in that place.
    for item, block in enumerate(x):
        for c in range(n_clusters if block >= 0 else 0):
            cell = block * block_step + c * cluster_step
            ends[cell] -= 1
            counts[ends[cell]] = items.counts[item, c]
            exposures[ends[cell]] = effects[item] * items.exposures[item, c]
    cells = Cells(counts, exposures, ends, a, alpha, np.empty(n_cells), np.empty(n_cells))
    _fit_logistics(cells)
    return cells


@inner_kernel
def _fit_logistics(cells: Cells) -> None:
    a, alpha, b = cells.a, cells.alpha, math.exp(log_rate_in_kernel(cells.a))
    for cell in range(len(cells.centres)):
        members = slice(cells.starts[cell], cells.starts[cell + 1])
        counts, exposures = cells.counts[members], cells.exposures[members]
        count, exposure = 1.0, a / b
        for item in range(len(counts)):
            count, exposure = count + counts[item], exposure + exposures[item]
        log_rate, curvature = vector_log(exposure / count), 1.0
        for _ in range(_MOST_NEWTON_STEPS):
            rate = math.exp(log_rate)
            slope, curvature = a - b * rate, b * rate + _LEAST_CURVATURE
            for item in range(len(counts)):
                share = exposures[item] / (alpha * rate + exposures[item])
                slope += (alpha + counts[item]) * share - counts[item]
                curvature += (alpha + counts[item]) * share * (1.0 - share)
            log_rate += min(max(slope / curvature, -_LONGEST_STEP), _LONGEST_STEP)
            if slope * slope < 0.1 * curvature:
                break
        cells.centres[cell], cells.scales[cell] = log_rate, LOGISTIC_SCALE / math.sqrt(curvature)


@kernel
def propose_rates(cells: Cells, rng: Generator) -> Floats:
    """Draw each cell's log rho from its logistic distribution."""
    log_rates = np.empty(len(cells.centres))
    for cell in range(len(log_rates)):
        uniform = max(rng.random(), 1e-16)
        log_rates[cell] = cells.centres[cell] + cells.scales[cell] * vector_log(
            uniform / (1.0 - uniform)
        )
    return log_rates


@kernel
def log_weights(cells: Cells, log_rates: Floats) -> Floats:
    """Each cell's log(prior * likelihood / proposal). On average that is its evidence."""
    weights = np.empty(len(log_rates))
    _fill_weights(cells, log_rates, weights)
    return weights


@inner_kernel
def _fill_weights(cells: Cells, log_rates: Floats, weights: Floats) -> None:
    a, alpha, log_b = cells.a, cells.alpha, log_rate_in_kernel(cells.a)
    of_prior, b = a * log_b - math.lgamma(a), math.exp(log_b)
    of_item = alpha * math.log(alpha) - math.lgamma(alpha)
    for cell, log_rate in enumerate(log_rates):
        members = slice(cells.starts[cell], cells.starts[cell + 1])
        counts, exposures, rate = (
            cells.counts[members],
            cells.exposures[members],
            math.exp(log_rate),
        )
        total = of_prior + a * log_rate - b * rate + len(counts) * (of_item + alpha * log_rate)
        for item in range(len(counts)):
            shape = alpha + counts[item]
            total += vector_lgamma(shape) - shape * vector_log(alpha * rate + exposures[item])
        distance = abs(log_rate - cells.centres[cell]) / cells.scales[cell]
        tail = 1.0 + math.exp(-distance)
        weights[cell] = total + distance + vector_log(cells.scales[cell] * tail * tail)


@kernel
def update_rates(cells: Cells, log_rates: Floats, rng: Generator) -> Floats:
    """An independence Metropolis-Hastings step for each cell."""
    proposed = propose_rates(cells, rng)
    before, after = log_weights(cells, log_rates), log_weights(cells, proposed)
    for cell in range(len(proposed)):
        if not after[cell] - before[cell] > -rng.standard_exponential():
            proposed[cell] = log_rates[cell]
    return proposed
