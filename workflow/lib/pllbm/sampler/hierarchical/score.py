"""The hierarchical family's terms of the score by which modes are compared."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln, logsumexp

from pllbm.data.packed import PackedRankings
from pllbm.model.families.hierarchical import HierarchicalState
from pllbm.model.prior import strength_rate
from pllbm.numerics.arrays import Floats, Ints
from pllbm.sampler.general.score import draw_item_table, sample_entities
from pllbm.sampler.general.score import score as score_with
from pllbm.sampler.hierarchical.cells import fit_cells, log_weights
from pllbm.sampler.tables import Table


def _of_parameters(
    data: PackedRankings, a: float, draw: HierarchicalState, rng: Generator
) -> tuple[HierarchicalState, float]:
    """The draw at its likeliest scale, and the log prior and the entropy of its parameters.

    Given the latent times, the rates and `local` are integrated out of the joint density.
    """
    _, alpha, kappa = draw.shapes
    mean_rates = logsumexp(-draw.log_strengths, axis=1, b=1 / draw.log_strengths.shape[1])
    scales = (mean_rates - np.log(a / strength_rate(a)))[:, None]
    logs, log_effects = draw.item_log_strengths + scales, draw.log_effects
    draw = draw._replace(log_strengths=draw.log_strengths + scales, item_log_strengths=logs)
    counts, exposures = items = draw_item_table(data, draw.as_block_model(), rng)
    cells = fit_cells(items, np.exp(log_effects), draw.x, True, a, alpha)
    total = log_weights(cells, -draw.log_strengths.T.ravel()).sum()
    total -= np.sum(counts * (logs - log_effects).T - exposures * np.exp(logs).T)
    total += np.sum(kappa * (log_effects + np.log(kappa) - np.exp(log_effects)) - gammaln(kappa))
    precisions = kappa + np.sum(alpha * counts / (alpha + counts), axis=1)
    return draw, total + 0.5 * np.log(2 * np.pi * np.e / precisions).sum()


def _item_fits(items: Table, draw: HierarchicalState, rng: Generator) -> tuple[Ints, Floats]:
    """A sample of the items, and the log-likelihood of each in every block."""
    (counts, exposures), logs = items, draw.log_strengths
    sample = sample_entities(len(draw.x), len(draw.x) * logs.size, rng)
    fits, alpha, strengths = counts[sample] @ logs, draw.shapes[1], np.exp(logs)
    for row, item in zip(fits, sample, strict=True):
        means = np.exp(draw.log_effects[item]) * exposures[item, :, None] * strengths
        row -= (alpha + counts[item]) @ np.log1p(means / alpha)
    return sample, fits


score = partial(score_with, of_parameters=_of_parameters, item_fits=_item_fits)
