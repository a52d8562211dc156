"""Where each cluster ranks each gene, averaged over the posterior."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pllbm.genomics.enrichment import top_count
from pllbm.numerics.arrays import Floats, Ints
from pllbm.posterior.alignment import group_shares
from pllbm.storage.chain_file import Draw


class GeneScores(NamedTuple):
    """Both are clusters by genes."""

    midrank: Floats  # (n - midrank + 1/2) / n: near 1 at the top
    in_top: Floats  # the probability of being in the top 5%


def gene_scores(clusters: Ints, draws: Iterable[Draw]) -> GeneScores:
    """An estimated cluster takes each drawn one's scores, by its share of members there.

    The genes of a block are tied. Where a block straddles the top 5%, they share its places.
    """
    count, totals = 0, np.zeros(())
    for draw in draws:
        n, sizes = len(draw.x), np.bincount(draw.x)
        order = np.argsort(-draw.log_strengths, axis=1)
        stronger = np.empty(order.shape)
        np.put_along_axis(stronger, order, np.cumsum(sizes[order], axis=1) - sizes[order], axis=1)
        midrank = (n - stronger - sizes / 2) / n
        in_top = np.clip((top_count(n) - stronger) / sizes, 0, 1)
        weights = group_shares(clusters, draw.w)
        totals = totals + np.stack([weights @ midrank, weights @ in_top])[:, :, draw.x]
        count += 1
    return GeneScores(*(totals / count))
