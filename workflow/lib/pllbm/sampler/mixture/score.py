"""The score of `general/score.py`, for a draw whose clusters are counts."""

import numpy as np
from numpy.random import Generator
from scipy.special import log_softmax

from pllbm.data.packed import PackedRankings, position_assessors, take_assessors
from pllbm.model.counted import CountedLabels, group_sizes
from pllbm.model.every_cluster import log_likelihoods_by_cluster
from pllbm.model.parameters import State
from pllbm.model.prior import log_gnedin, log_gnedin_of_sizes, log_shape_prior
from pllbm.sampler.general.score import at_likeliest_scale, score
from pllbm.sampler.options import Options


def score_by_kind(data: PackedRankings, options: Options, draw: State, rng: Generator) -> float:
    """The entropy of the items' labels is left out, as a dozen items have only a few nats of it."""
    w: object = draw.w
    if not isinstance(w, CountedLabels):
        return score(data, options, draw, rng)
    of_kinds, x = w.kinds.rankings(data), draw.x.astype(np.int32)
    of_runs = take_assessors(of_kinds, w.of_kinds)
    runs, counts = position_assessors(of_runs), np.zeros(draw.log_strengths.shape)
    np.add.at(counts, (w.clusters[runs], x[of_runs.ranked]), w.copies[runs])
    logs, total = at_likeliest_scale(draw.log_strengths, options.shape_in(draw), counts)
    fits, sizes = log_likelihoods_by_cluster(of_kinds, x, logs).T, group_sizes(w)
    total += w.copies @ fits[w.of_kinds, w.clusters]
    total += sum(map(log_shape_prior, np.log(draw.shapes)))
    if options.moves_assessors:
        chances = log_softmax(fits + np.log(sizes), axis=1)[w.of_kinds, w.clusters]
        total += log_gnedin_of_sizes(sizes, options.gamma_w)
        total -= w.copies @ (chances * (sizes[w.clusters] > 1))
    return float(total + (log_gnedin(x, options.gamma_x) if options.moves_items else 0.0))
