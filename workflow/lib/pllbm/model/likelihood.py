"""The Plackett-Luce likelihood of top-m rankings, in O(Lm)."""

import math

import numpy as np

from pllbm.arrays import Floats, Ints
from pllbm.compiled import inner_kernel, kernel
from pllbm.data.rankings import Packed
from pllbm.model.logarithm import vector_log

# A difference smaller than this share of its terms has lost too many digits, and is summed afresh.
CANCELLATION = 1e-5
# Keeps every stage rate a normal float, and every latent time finite.
_LEAST_LOG_STRENGTH = -650.0


@kernel
def log_likelihoods(data: Packed, w: Ints, x: Ints, log_strengths: Floats, rates: Floats) -> Floats:
    """Each assessor's sum over stages of log(chosen strength / stage rate).

    A stage's rate is the total strength of the items still available. The rates are left in
    `rates`, one for each ranked position, because the latent times need them next.
    """
    n_clusters, n_blocks = log_strengths.shape
    block_sizes = np.zeros(n_blocks)
    for block in x:
        block_sizes[block] += 1
    strengths, totals = np.empty((n_clusters, n_blocks)), np.zeros(n_clusters)
    for c in range(n_clusters):
        for k in range(n_blocks):
            strengths[c, k] = math.exp(max(log_strengths[c, k], _LEAST_LOG_STRENGTH))
            totals[c] += block_sizes[k] * strengths[c, k]

    result, scratch = np.empty(len(w)), np.empty(n_blocks)
    for assessor, c in enumerate(w):
        stages = slice(data.starts[assessor], data.starts[assessor + 1])
        ranked, own_rates = data.ranked[stages], rates[stages]
        log_chosen = _add_up_from_last(ranked, x, strengths[c], log_strengths[c], own_rates)
        unranked = totals[c] - own_rates[0]
        if unranked < CANCELLATION * totals[c]:
            unranked = _unranked_strength(ranked, x, strengths[c], block_sizes, scratch)
        result[assessor] = log_chosen - _complete_rates(own_rates, unranked)
    return result


@inner_kernel
def _add_up_from_last(
    ranked: Ints, x: Ints, strengths: Floats, log_strengths: Floats, rates: Floats
) -> float:
    """Fill in the ranked items' share of each rate, and return the sum of their log-strengths."""
    available = log_chosen = 0.0
    for stages_left in range(len(ranked)):
        stage = np.uint64(len(ranked) - 1 - stages_left)
        block = np.uint32(x[ranked[stage]])
        available += strengths[block]
        log_chosen += log_strengths[block]
        rates[stage] = available
    return log_chosen


@inner_kernel
def _unranked_strength(
    ranked: Ints, x: Ints, strengths: Floats, block_sizes: Floats, left: Floats
) -> float:
    for block in range(len(left)):
        left[block] = block_sizes[block]
    for item in ranked:
        left[x[item]] -= 1
    total = 0.0
    for block in range(len(left)):
        total += left[block] * strengths[block]
    return total


@inner_kernel
def _complete_rates(rates: Floats, unranked: float) -> float:
    """Add the unranked items' strength to each rate, and return the sum of the log rates."""
    total = 0.0
    for stage in range(len(rates)):
        rates[stage] += unranked
        total += vector_log(rates[stage])
    return total
