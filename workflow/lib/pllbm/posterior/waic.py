"""WAIC with one ranking as the unit, conditional on each assessor's own cluster."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from pllbm.arrays import Floats
from pllbm.data.rankings import Packed
from pllbm.model.likelihood import log_likelihoods
from pllbm.posterior.chain_file import Chain, Draw, draws_of

WAIC_DRAWS = 400


class Waic(NamedTuple):
    waic: float
    se: float
    p_waic: float
    draws: int


def pointwise_log_likelihood(data: Packed, draw: Draw) -> Floats:
    return log_likelihoods(data, draw.w, draw.x, draw.log_strengths)


def waic_of_chains(data: Packed, chains: list[Chain]) -> Waic:
    return waic(np.array([pointwise_log_likelihood(data, d) for d in draws_of(chains, WAIC_DRAWS)]))


def waic(log_likelihood: Floats) -> Waic:
    """From a matrix of draws by assessors. A variance of a single value is NaN."""
    n_draws, n_assessors = log_likelihood.shape
    penalties = _variance(log_likelihood)
    terms = -2 * (logsumexp(log_likelihood, axis=0) - np.log(n_draws) - penalties)
    se = np.sqrt(n_assessors * _variance(terms))
    return Waic(float(terms.sum()), float(se), float(penalties.sum()), n_draws)


def _variance(values: Floats) -> Floats:
    return np.asarray(values.var(axis=0, ddof=1) if len(values) > 1 else values[0] * np.nan)
