"""WAIC with all of an assessor's rankings as the unit, conditional on its own strengths."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from pllbm.data.packed import PackedRankings
from pllbm.draws.individuals import log_likelihoods_of
from pllbm.model.ties import observed_log_likelihoods
from pllbm.numerics.arrays import Floats
from pllbm.storage.chain_file import Chain, whole_draws

WAIC_DRAWS = 400


class Waic(NamedTuple):
    waic: float
    se: float
    p_waic: float
    draws: int


def pointwise_matrix(data: PackedRankings, chains: list[Chain]) -> Floats:
    return np.array([log_likelihoods_of(data, d) for d in whole_draws(chains, WAIC_DRAWS)])


def random_nats(data: PackedRankings) -> float:
    """What a ranking costs on average if all orders are equally likely."""
    return float(-random_log_likelihoods(data).sum() / data.n_rankings)


def random_log_likelihoods(data: PackedRankings) -> Floats:
    w, x = np.zeros(data.n_assessors, np.int32), np.zeros(data.n_items, np.int32)
    return observed_log_likelihoods(data, w, x, np.zeros((1, 1)))


def waic(log_likelihood: Floats) -> Waic:
    """WAIC from a matrix of draws by assessors. The variance of a single value is NaN."""
    n_draws, n_assessors = log_likelihood.shape
    terms, penalties = waic_terms(log_likelihood)
    se = np.sqrt(n_assessors * _variance(terms))
    return Waic(float(terms.sum()), float(se), float(penalties.sum()), n_draws)


def waic_terms(log_likelihood: Floats) -> tuple[Floats, Floats]:
    """Each assessor's share of WAIC, and of its penalty.

    With means and variances over draws, the penalty is var(log p), and the share is
    -2 (log mean(p) - penalty), where p is the likelihood of the assessor's rankings.
    """
    penalties, n_draws = _variance(log_likelihood), len(log_likelihood)
    return -2 * (logsumexp(log_likelihood, axis=0) - np.log(n_draws) - penalties), penalties


def _variance(values: Floats) -> Floats:
    return np.asarray(values.var(axis=0, ddof=1) if len(values) > 1 else values[0] * np.nan)
