"""Each cluster's ranking of the items, with intervals."""

import numpy as np
import pandas as pd

from pllbm.diagnostics.recovery import contingency
from pllbm.draws.departures import log_departures
from pllbm.draws.protocol import Draws
from pllbm.draws.worths.intervals import ranks_with_intervals
from pllbm.model.parameters import BlockModel
from pllbm.numerics.arrays import Floats, Ints
from pllbm.storage.chain_file import affordable_draws

_LEAST_DRAWS, _MOST_DRAWS = 50, 2000
_MOST_VALUES = 10_000_000


def consensus(source: Draws, clusters: Ints) -> pd.DataFrame:
    """Each cluster's items in order. In a draw, a cluster has the mean of its members' worths."""
    items, n_clusters, n_items = source.data.items, int(clusters.max()) + 1, len(source.data.items)
    affordable = max(_MOST_VALUES // (n_clusters * n_items), _LEAST_DRAWS)
    n_draws, draws = source.whole(min(affordable, _MOST_DRAWS, affordable_draws(len(clusters))))
    worths, firsts, lasts = np.empty((3, n_draws, n_clusters, n_items), np.float32)
    departures = []
    for at, whole in enumerate(draws):
        draw, counts = whole.as_block_model(), contingency(clusters, whole.w)
        shares = counts / counts.sum(axis=1, keepdims=True)
        if whole.family.has_departures:
            departures.append((shares @ log_departures(whole)).astype(np.float32).ravel())
        means = shares @ block_worths(draw)
        sizes, order = np.bincount(draw.x), np.argsort(-means, axis=1)
        ends = np.take_along_axis(sizes[order].cumsum(axis=1), order.argsort(axis=1), axis=1)
        worths[at], lasts[at] = means[:, draw.x], ends[:, draw.x]
        firsts[at] = lasts[at] - sizes[draw.x] + 1
    means = worths.mean(axis=0, dtype=float)
    ranks = pd.concat(
        pd.DataFrame(ranks_with_intervals(means[c], firsts[:, c], lasts[:, c], 0.05))
        for c in range(n_clusters)
    )
    table = pd.DataFrame(
        {
            "cluster": np.repeat(np.arange(n_clusters) + 1, n_items),
            "rank": ranks["rank"].to_numpy(),
            "item": items * n_clusters,
            "worth": means.ravel(),
            "mean_rank": (firsts + lasts).mean(axis=0, dtype=float).ravel() / 2,
            "rank_low": ranks["rank_low"].to_numpy(),
            "rank_high": ranks["rank_high"].to_numpy(),
        }
    )
    if departures:
        table["ratio_to_block"] = np.exp(np.mean(departures, axis=0, dtype=float))
        table["p_above_block"] = np.mean([departure > 0 for departure in departures], axis=0)
    return table.sort_values(["cluster", "rank"], ignore_index=True)


def block_worths(draw: BlockModel) -> Floats:
    """The chance that a given item of each block is ranked first of all, clusters by blocks."""
    logs = draw.log_strengths.astype(float)
    strengths = np.exp(logs - logs.max(axis=1, keepdims=True))
    return np.asarray(strengths / (strengths * np.bincount(draw.x)).sum(axis=1, keepdims=True))
