"""The rankings beside replicates from the fit, with the same depths, ties and absent items."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.packed import (
    PackedRankings,
    midranks,
    position_rankings,
    ranking_assessors,
    take_rankings,
)
from pllbm.data.rankings import Rankings, packed
from pllbm.draws.individuals import model_of
from pllbm.draws.overlaps import group_shares
from pllbm.numerics.arrays import Floats, Ints, Mask
from pllbm.storage.chain_file import Chain, whole_draws

_REPLICATES = 100
_MOST_RANKINGS, _MOST_CELLS = 5000, 300_000
_PERCENTILES = (5, 10, 25, 50, 75, 90, 95)


def predictive_check(data: Rankings, chains: list[Chain], seed: int) -> pd.DataFrame:
    """Statistics of the rankings and of replicates, for a sample if the rankings are many."""
    rng, n_items, most = np.random.default_rng(seed), len(data.items), _MOST_RANKINGS
    chosen = rng.permutation(packed(data).n_rankings)[: min(max(_MOST_CELLS // n_items, 50), most)]
    sample, assessors = take_rankings(packed(data), chosen), ranking_assessors(packed(data))[chosen]
    rows, ranks = position_rankings(sample), midranks(sample)
    means = group_shares(pd.factorize(assessors)[0], np.arange(len(chosen)))
    statistics = partial(_statistics, rows=rows, ranks=ranks, means=means)
    available = np.full((len(chosen), n_items), not sample.absent)
    available[rows, sample.ranked] = True
    is_listed = np.arange(n_items) < np.diff(sample.starts)[:, None]
    replicates = []
    for draw in whole_draws(chains, _REPLICATES):
        w, x, log_strengths = model_of(draw, assessors)
        utilities = log_strengths[w][:, x] + rng.gumbel(size=available.shape)
        ranked = np.argsort(np.where(available, -utilities, np.inf), axis=1)[is_listed]
        replicates.append(statistics(sample._replace(ranked=ranked), available))
    names = [("mean rank", item) for item in data.items]
    names += [("first places", item) for item in data.items]
    names += [("agreement", f"{percent}%") for percent in _PERCENTILES]
    table = pd.DataFrame(names, columns=["statistic", "of"])
    table["observed"] = statistics(sample, available)
    table["low"] = np.quantile(replicates, 0.05, axis=0, method="lower")
    table["median"] = np.median(replicates, axis=0)
    table["high"] = np.quantile(replicates, 0.95, axis=0, method="higher")
    table["inside"] = table["observed"].between(table["low"] - 1e-9, table["high"] + 1e-9)
    return table.dropna(ignore_index=True)


def _statistics(
    data: PackedRankings, available: Mask, rows: Ints, ranks: Floats, means: Any
) -> Floats:
    """Each item's mean rank and share of first places, and how alike two assessors are.

    Unranked items share the places left. Agreement is the correlation of two assessors' ranks,
    which `means` averages over each one's rankings.
    """
    n_available = available.sum(axis=1, keepdims=True)
    matrix = available * (np.diff(data.starts)[:, None] + 1 + n_available) / 2
    matrix[rows, data.ranked] = ranks
    is_first = ranks == ranks[data.starts[rows]]
    firsts = np.bincount(data.ranked, is_first / (2 * ranks - 1), data.n_items)
    centred = means @ (available * (matrix - (n_available + 1) / 2))
    centred /= np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-9)
    pairs = [(centred * np.roll(centred, lag, axis=0)).sum(axis=1) for lag in (1, 2, 3)]
    with np.errstate(invalid="ignore"):
        by_item = [total / available.sum(axis=0) for total in (matrix.sum(axis=0), firsts)]
    return np.concatenate([*by_item, np.percentile(pairs, _PERCENTILES)])
