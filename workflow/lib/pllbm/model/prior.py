"""The Gnedin prior on a partition, and the Gamma prior on a strength."""

import math

import numpy as np
from scipy.special import digamma, gammaln

from pllbm.numerics.arrays import Ints
from pllbm.numerics.compiled import inner_kernel


def strength_rate(shape: float) -> float:
    """The Gamma rate at which a log-strength has prior mean zero. It sets only a row's scale."""
    return float(np.exp(digamma(shape)))


def log_gnedin(labels: Ints, gamma: float) -> float:
    """log p(partition) = log psi(N, H) + sum of log n_h!, for N entities in H groups."""
    sizes = np.unique(labels, return_counts=True)[1]
    n, h = len(labels), len(sizes)
    above = gammaln([h, h - gamma, n - h + gamma, 1 + gamma]).sum()
    below = gammaln([n, 1 - gamma, gamma, n + gamma]).sum()
    return float(above - below + gammaln(sizes + 1).sum())


@inner_kernel
def log_new_group_odds(n_entities: int, n_groups: int, gamma: float) -> float:
    """log psi(N, H + 1) / psi(N, H): what one more group costs, its sizes aside."""
    return math.log(n_groups * (n_groups - gamma) / (n_entities - n_groups - 1 + gamma))


@inner_kernel
def log_group_count_term(n_entities: int, n_groups: int, gamma: float) -> float:
    """log psi(N, H), less what depends on N alone."""
    others = math.lgamma(n_entities - n_groups + gamma)
    return math.lgamma(n_groups) + math.lgamma(n_groups - gamma) + others
