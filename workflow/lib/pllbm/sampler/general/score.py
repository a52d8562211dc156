"""The rough log posterior mass around a draw, by which a chain's mode compares with others."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln, log_softmax

from pllbm.data.packed import PackedRankings, position_assessors, take_assessors
from pllbm.model.every_cluster import log_likelihoods_by_cluster
from pllbm.model.likelihood import tabulate_strengths
from pllbm.model.parameters import BlockModel, State
from pllbm.model.prior import log_gnedin, log_shape_prior, strength_rate
from pllbm.model.ties import observed_log_likelihoods, reorder_ties
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.moves.latent_times import draw_latent_times, empty_latent
from pllbm.sampler.options import Options
from pllbm.sampler.tables import Table, item_table

# A margin's entropy is taken from a sample of its entities where all would visit more cells.
_MOST_CELLS = 1_000_000
_LEAST_SAMPLE = 50


def at_likeliest_scale(
    log_strengths: Floats, a: float, counts: Floats | Ints
) -> tuple[Floats, float]:
    """The log-strengths at their likeliest scale, and the sum of their log prior and entropy."""
    b = strength_rate(a)
    # The data say nothing of a row's scale, so it is set where the prior is greatest.
    logs = log_strengths - log_strengths.max(axis=1, keepdims=True)
    logs += np.log(a / b / np.exp(logs).mean(axis=1, keepdims=True))
    cells = a * (logs + np.log(b)) - b * np.exp(logs) - gammaln(a)
    # A log-strength has variance about 1 / (a + count).
    cells += 0.5 * np.log(2 * np.pi * np.e / (a + counts))
    return logs, cells.sum()


def _of_strengths(data: PackedRankings, a: float, draw: State, _: Generator) -> tuple[State, float]:
    logs = draw.log_strengths
    chosen = draw.w[position_assessors(data)] * np.int64(logs.shape[1]) + draw.x[data.ranked]
    counts = np.bincount(chosen, minlength=logs.size).reshape(logs.shape)
    logs, total = at_likeliest_scale(logs, a, counts)
    return draw._replace(log_strengths=logs), total


def _item_fits(items: Table, draw: State, rng: Generator) -> tuple[Ints, Floats]:
    """A sample of the items, and the log-likelihood of each in every block."""
    logs = draw.log_strengths
    sample = sample_entities(len(draw.x), len(draw.x) * logs.shape[1], rng)
    return sample, items.counts[sample] @ logs - items.exposures[sample] @ np.exp(logs)


def score(
    data: PackedRankings,
    options: Options,
    draw: Any,
    rng: Generator,
    of_parameters: Callable[..., tuple[Any, float]] = _of_strengths,
    item_fits: Callable[..., tuple[Ints, Floats]] = _item_fits,
) -> float:
    """The log joint density, plus the entropies of the strengths and of the labels.

    Groups that overlap can be drawn in many ways, each of them improbable. Without the labels'
    entropy, a chain stuck with too few groups would score best. Another family replaces the last
    two arguments.
    """
    draw = draw._replace(w=draw.w.astype(np.int32), x=draw.x.astype(np.int32))
    draw, total = of_parameters(data, options.shape_in(draw), draw, rng)
    w, x, logs = model = draw.as_block_model()
    total += observed_log_likelihoods(data, *model).sum()
    total += sum(map(log_shape_prior, np.log(draw.shapes)))
    if options.moves_assessors:
        sample = sample_entities(len(w), len(data.ranked) * len(logs), rng)
        fits = log_likelihoods_by_cluster(take_assessors(data, sample), x, logs).T
        total += log_gnedin(w, options.gamma_w) + _entropy(w, sample, fits)
    if options.moves_items:
        # Items are independent only given the latent times and the orders of the ties.
        sample, fits = item_fits(draw_item_table(data, model, rng), draw, rng)
        total += log_gnedin(draw.x, options.gamma_x) + _entropy(draw.x, sample, fits)
    return float(total)


def draw_item_table(data: PackedRankings, draw: BlockModel, rng: Generator) -> Table:
    """The items' counts and exposures, at new latent times and new orders of the ties."""
    if len(data.tied):
        data = data._replace(ranked=data.ranked.copy())
        reorder_ties(data, *draw, rng)
    strengths, latent = tabulate_strengths(draw.x, draw.log_strengths), empty_latent(data)
    draw_latent_times(data, draw.w, draw.x, strengths, draw_key(rng), latent, 0, len(draw.w))
    return item_table(data, latent.times, draw.w)


def sample_entities(n_entities: int, cells: int, rng: Generator) -> Ints:
    """As many random entities as can be afforded, if all of them would visit so many `cells`."""
    return rng.permutation(n_entities)[: max(n_entities * _MOST_CELLS // cells, _LEAST_SAMPLE)]


def _entropy(labels: Ints, sample: Ints, fits: Floats) -> float:
    """The labels' entropy, from a sample's log-likelihoods in each group, which weighs as its size.

    An entity that is alone adds nothing: to swap it with a like one gives the same partition.
    """
    sizes, own = np.bincount(labels), labels[sample]
    logs = log_softmax(fits + np.log(sizes), axis=1)[np.arange(len(sample)), own]
    return float(-len(labels) * np.mean(logs * (sizes[own] > 1)))
