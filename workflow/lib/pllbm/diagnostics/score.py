"""The rough log posterior mass around a chain's draws, by which its mode compares with others."""

import numpy as np
from scipy.special import gammaln, log_softmax

from pllbm.data.packed import PackedRankings, take_assessors
from pllbm.diagnostics.recovery import contingency
from pllbm.model.every_cluster import log_likelihoods_by_cluster
from pllbm.model.likelihood import tabulate_strengths
from pllbm.model.prior import log_gnedin, strength_rate
from pllbm.model.ties import observed_log_likelihoods, reorder_ties
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.moves.latent_times import draw_latent_times, empty_latent
from pllbm.sampler.options import Options
from pllbm.sampler.tables import item_table
from pllbm.storage.chain_file import Chain, Draw, spaced_draws

_SCORED_DRAWS = 50
# A margin's entropy is taken from a sample of its entities where all would visit more cells.
_MOST_CELLS = 1_000_000
_LEAST_SAMPLE = 50


def chain_scores(data: PackedRankings, options: Options, chain: Chain) -> Floats:
    """At some of its draws. Their mean tells modes apart by tens of nats."""
    rng = np.random.default_rng(0)
    return np.array(
        [score(data, options, draw, rng) for draw in spaced_draws([chain], _SCORED_DRAWS)]
    )


def score(data: PackedRankings, options: Options, draw: Draw, rng: np.random.Generator) -> float:
    """The log joint density, plus the entropies of the strengths and of the labels.

    Groups that overlap can be drawn in many ways, each of them improbable. Without the labels'
    entropy, a chain stuck with too few groups would score best.
    """
    a, b = options.shape, strength_rate(options.shape)
    # The data say nothing of a row's scale, so it is set where the prior is greatest.
    logs = draw.log_strengths - draw.log_strengths.max(axis=1, keepdims=True)
    logs += np.log(a / b / np.exp(logs).mean(axis=1, keepdims=True))
    counts = np.zeros(logs.shape)
    chosen = contingency(np.repeat(draw.w, np.diff(data.starts)), draw.x[data.ranked])
    counts[:, : chosen.shape[1]] = chosen
    cells = a * (logs + np.log(b)) - b * np.exp(logs) - gammaln(a)
    # A log-strength has variance about 1 / (a + count).
    cells += 0.5 * np.log(2 * np.pi * np.e / (a + counts))
    total = observed_log_likelihoods(data, *draw).sum() + cells.sum()
    draw = Draw(draw.w.astype(np.int32), draw.x.astype(np.int32), logs)
    if options.moves_assessors:
        total += log_gnedin(draw.w, options.gamma_w) + _assessor_entropy(data, draw, rng)
    if options.moves_items:
        total += log_gnedin(draw.x, options.gamma_x) + _item_entropy(data, draw, rng)
    return float(total)


def _assessor_entropy(data: PackedRankings, draw: Draw, rng: np.random.Generator) -> float:
    sample = _sample(len(draw.w), len(data.ranked) * len(draw.log_strengths), rng)
    fits = log_likelihoods_by_cluster(take_assessors(data, sample), draw.x, draw.log_strengths)
    return _entropy(fits.T, draw.w, sample)


def _item_entropy(data: PackedRankings, draw: Draw, rng: np.random.Generator) -> float:
    """Items are independent only given the waiting times and the orders of the ties."""
    if len(data.tied):
        data = data._replace(ranked=data.ranked.copy())
        reorder_ties(data, draw.w, draw.x, draw.log_strengths, rng)
    strengths, latent = tabulate_strengths(draw.x, draw.log_strengths), empty_latent(data)
    draw_latent_times(data, draw.w, draw.x, strengths, draw_key(rng), latent, 0, len(draw.w))
    counts, exposures = item_table(data, latent.times, draw.w)
    sample = _sample(len(draw.x), len(draw.x) * len(strengths.block_sizes), rng)
    fits = counts[sample] @ strengths.logs - exposures[sample] @ strengths.values
    return _entropy(fits, draw.x, sample)


def _sample(n_entities: int, cells: int, rng: np.random.Generator) -> Ints:
    return rng.permutation(n_entities)[: max(n_entities * _MOST_CELLS // cells, _LEAST_SAMPLE)]


def _entropy(fits: Floats, labels: Ints, sample: Ints) -> float:
    """From the sampled entities' log-likelihoods in each group, which weighs as its size."""
    logs = log_softmax(fits + np.log(np.bincount(labels)), axis=1)
    return float(-len(labels) * logs[np.arange(len(sample)), labels[sample]].mean())
