"""The items that set each cluster apart from the other clusters."""

import math

import numpy as np
import pandas as pd

from pllbm.data.rankings import packed
from pllbm.draws.protocol import Draws
from pllbm.draws.worths.intervals import Grouping, log_worths
from pllbm.numerics.arrays import Floats, Ints

# A marker is surely this many times as strong, as large data make any difference sure.
LEAST_RATIO, SURE = 1.25, 0.95
_LEAST_DRAWS, _MOST_DRAWS, _MOST_VALUES = 200, 1000, 20_000_000


def markers(source: Draws, clusters: Ints, grouping: Grouping) -> pd.DataFrame:
    """A row for each cluster and item, or none if there is one cluster."""
    sizes, items, listing = np.bincount(clusters), source.data.items, grouping.appearances
    most = min(max(_MOST_VALUES // listing.size, _LEAST_DRAWS), _MOST_DRAWS)
    count, sums = 0, np.zeros((3, *listing.shape))
    for draw, shares in (grouping.means or grouping.draws)(most) if len(sizes) > 1 else ():
        ratios = _against_the_rest(log_worths(draw, shares), sizes)
        sums += np.stack([ratios, ratios**2, ratios > math.log(LEAST_RATIO)])
        count += 1
    means, squares, chances = (sums / max(count, 1)).reshape(3, -1)
    n_rankings = np.bincount(clusters, np.diff(packed(source.data).firsts))[:, None]
    n_elsewhere = np.maximum(n_rankings.sum() - n_rankings, 1)
    within, elsewhere = listing / n_rankings, (listing.sum(axis=0) - listing) / n_elsewhere
    # A small cluster borrows strength from others, even for items that it hardly ever ranks.
    is_seen = (within > 0) & ((within >= elsewhere) | packed(source.data).absent)
    table = pd.DataFrame(
        {
            "cluster": np.repeat(np.arange(len(sizes)) + 1, len(items)),
            "item": items * len(sizes),
            "log_ratio": means,
            "sd": np.sqrt(np.maximum(squares - means**2, 0)),
            "probability": chances,
            "marker": (chances >= SURE) & is_seen.ravel(),
            "ranked_within": within.ravel(),
            "ranked_elsewhere": elsewhere.ravel(),
        }
    )
    # Of items that are equal in the model, those that the cluster ranks most often come first.
    order = ["cluster", "marker", "log_ratio", "ranked_within"]
    table = table.sort_values(order, ascending=[True, False, False, False], ignore_index=True)
    return table if count else table[:0]


def _against_the_rest(logs: Floats, sizes: Ints) -> Floats:
    """Each cluster's log-worths, less those of all the other assessors together."""
    rest = (sizes @ logs - sizes[:, None] * logs) / (sizes.sum() - sizes)[:, None]
    return np.asarray(logs - rest)
