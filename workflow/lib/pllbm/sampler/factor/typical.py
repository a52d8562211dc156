"""Learning the priors' scales: each margin's typical covariance, and the spread of the effects."""

import numpy as np
from numpy.random import Generator

from pllbm.model.factor.clouds import TYPICAL_WEIGHT, draw_wishart_roots, prior_freedom
from pllbm.model.families.factor import EFFECT_SDS, FURTHER_FREEDOM, Variances
from pllbm.numerics.arrays import Floats


def draw_typical(
    typical: Floats, precisions: Floats, variances: Variances, rng: Generator
) -> Floats:
    """A Gibbs update given the clouds' precisions.

    The diagonal mean of its prior is drawn first, and then forgotten.
    """
    n_clouds, n_numbers, _ = precisions.shape
    freedom = n_numbers + FURTHER_FREEDOM
    means = draw_variances(typical, variances, rng)[variances.kinds]
    scale = np.linalg.inv(np.diag(freedom / means) + TYPICAL_WEIGHT * precisions.sum(axis=0))
    after = np.array([freedom + n_clouds * prior_freedom(n_numbers)])
    root = draw_wishart_roots(scale[None], after, rng)[0]
    return np.asarray(root @ root.T)


def draw_variances(typical: Floats, prior: Variances, rng: Generator) -> Floats:
    """The variances that the typical covariance's prior centres on, given that covariance."""
    half, n_kinds = (len(typical) + FURTHER_FREEDOM) / 2, len(prior.scales)
    rates = prior.scales + half * np.bincount(prior.kinds, np.diag(typical), n_kinds)
    shapes = prior.shapes + half * np.bincount(prior.kinds, minlength=n_kinds)
    return np.asarray(rates / rng.standard_gamma(shapes))


def draw_effect_sds(effects: Floats, rng: Generator) -> Floats:
    """A Gibbs update of the standard deviation of each column of b."""
    squares = np.square(effects).sum(axis=0)[:, None]
    logs = -(len(effects) + 2) * np.log(EFFECT_SDS) - squares / (2 * EFFECT_SDS**2)
    return np.asarray(EFFECT_SDS[(logs + rng.gumbel(size=logs.shape)).argmax(axis=1)])
