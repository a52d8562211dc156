"""Learning a margin's typical covariance, through which its clouds share strength."""

import numpy as np
from numpy.random import Generator

from pllbm.model.factor.clouds import TYPICAL_WEIGHT, draw_wishart_roots, prior_freedom
from pllbm.model.families.factor import FURTHER_FREEDOM, VARIANCE_SHAPE
from pllbm.numerics.arrays import Floats


def draw_typical(typical: Floats, precisions: Floats, variances: Floats, rng: Generator) -> Floats:
    """A Gibbs update given the clouds' precisions, for a margin with these expected variances.

    The diagonal mean of its prior is drawn first, and then forgotten.
    """
    n_clouds, n_numbers, _ = precisions.shape
    freedom = n_numbers + FURTHER_FREEDOM
    rates = variances * (VARIANCE_SHAPE - 1) + freedom / 2 * np.diag(typical)
    means = rates / rng.standard_gamma(VARIANCE_SHAPE + freedom / 2, n_numbers)
    scale = np.linalg.inv(np.diag(freedom / means) + TYPICAL_WEIGHT * precisions.sum(axis=0))
    after = np.array([freedom + n_clouds * prior_freedom(n_numbers)])
    root = draw_wishart_roots(scale[None], after, rng)[0]
    return np.asarray(root @ root.T)
