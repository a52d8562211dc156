"""The priors on a partition, on a strength, and on a shape that is learned."""

import math

import numpy as np
from numpy.random import Generator
from scipy import special

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel
from pllbm.numerics.gamma_functions import digamma

# The log of a learned shape is normal about that of this median, and lies in this range.
MEDIAN_SHAPE, _LOG_SHAPE_SD = 5.0, 2.0
LEAST_LOG_SHAPE, MOST_LOG_SHAPE = -2.0, 9.0


def strength_rate(shape: float) -> float:
    """The rate b = exp(digamma(a)), at which a Gamma(a, b) strength's log has mean zero.

    The rate sets only the scale of a cluster's strengths, which no ranking depends on.
    """
    return float(np.exp(special.digamma(shape)))


# The log of `strength_rate`, for compiled code, which cannot call SciPy.
log_rate_in_kernel = digamma


def draw_log_gammas(shape: float, count: int, rng: Generator) -> Floats:
    """Logs of Gamma(shape, 1) draws. The second term keeps a small shape from underflowing."""
    return np.log(rng.standard_gamma(shape + 1, count)) - rng.standard_exponential(count) / shape


@inner_kernel
def log_shape_prior(log_shape: float) -> float:
    """The log density of a shape's log, up to a constant."""
    if not LEAST_LOG_SHAPE <= log_shape <= MOST_LOG_SHAPE:
        return -np.inf
    return -0.5 * ((log_shape - math.log(MEDIAN_SHAPE)) / _LOG_SHAPE_SD) ** 2


def log_gnedin(labels: Ints, gamma: float) -> float:
    return log_gnedin_of_sizes(np.unique(labels, return_counts=True)[1], gamma)


def log_gnedin_of_sizes(sizes: Ints, gamma: float) -> float:
    """The log prior of N entities in H groups of sizes n_h, which is log psi(N, H) + sum log n_h!.

    psi(N, H) = (H - 1)! (1 - gamma)_(H-1) (gamma)_(N-H) / ((N - 1)! (1 + gamma)_(N-1)), where (y)_j
    is the rising factorial. These are the paper's (8) and (9).
    """
    n, h = sizes.sum(), len(sizes)
    above = special.gammaln([h, h - gamma, n - h + gamma, 1 + gamma]).sum()
    below = special.gammaln([n, 1 - gamma, gamma, n + gamma]).sum()
    return float(above - below + special.gammaln(sizes + 1).sum())


def gnedin_weights(sizes: Ints, gamma: float) -> Floats:
    """The odds that one more entity joins each group, or a new one: the paper's (10) and (11)."""
    n, h = sizes.sum(), len(sizes)
    return np.append((sizes + 1) * (n - h + gamma), h * (h - gamma))


@inner_kernel
def log_new_group_odds(n_entities: int, n_groups: int, gamma: float) -> float:
    """The log prior odds of one more group, apart from the sizes: the paper's (11) over (10).

    psi(N, H + 1) / psi(N, H) = H (H - gamma) / (N - H - 1 + gamma).
    """
    return math.log(n_groups * (n_groups - gamma) / (n_entities - n_groups - 1 + gamma))


@inner_kernel
def log_group_count_term(n_entities: int, n_groups: int, gamma: float) -> float:
    """The Gnedin prior's term log psi(N, H), less what depends on N alone."""
    others = math.lgamma(n_entities - n_groups + gamma)
    return math.lgamma(n_groups) + math.lgamma(n_groups - gamma) + others
