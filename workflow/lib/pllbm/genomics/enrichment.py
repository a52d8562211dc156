"""The one-sided competitive rank test of gene sets, as limma's `geneSetTest` makes it."""

import numpy as np
import pandas as pd
import scipy
from scipy.special import ndtr

from pllbm.genomics.gene_sets import GeneSet
from pllbm.numerics.arrays import Floats

SIGNIFICANT = 0.05


def top_count(n_genes: int) -> int:
    """The size of the top 5%."""
    return -(-n_genes // 20)


def enrichment(
    scores: Floats, by_part: Floats, sets: list[GeneSet], part: str = "chain"
) -> pd.DataFrame:
    """Test every set in every cluster, best first. `scores` is clusters by genes.

    The test is Mann and Whitney's, in its normal approximation with corrections for ties and
    continuity. `q` is Benjamini-Hochberg over all tests. `by_part` has the scores of each
    `part` alone: of each "chain" of a fit, or "member" of an ensemble.
    """
    count = sum(_tests(of_part, sets)["q"] < SIGNIFICANT for of_part in by_part)
    found_by = {f"{part}s_enriched": count, f"every_{part}": count == len(by_part)}
    table = _tests(scores, sets).assign(**found_by)
    return table.sort_values("p", kind="stable", ignore_index=True)


def _tests(scores: Floats, sets: list[GeneSet]) -> pd.DataFrame:
    n_clusters, n = scores.shape
    ranks = scipy.stats.rankdata(-scores, axis=1)
    sizes = np.array([len(gene_set.members) for gene_set in sets], int)
    by_set = [ranks[:, gene_set.members].mean(axis=1) for gene_set in sets]
    mean_ranks = np.reshape(by_set, (len(sets), n_clusters)).T
    lead = sizes * ((n + 1) / 2 - mean_ranks)
    variance = ranks.var(axis=1, keepdims=True) * sizes * (n - sizes) / (n - 1)
    # If all genes are tied, nothing varies and p is 1.
    with np.errstate(divide="ignore"):
        p = ndtr((0.5 - lead) / np.sqrt(variance)).ravel()
    return pd.DataFrame(
        {
            "cluster": np.repeat(np.arange(1, n_clusters + 1), len(sets)),
            "collection": [gene_set.collection for gene_set in sets] * n_clusters,
            "gene_set": [gene_set.name for gene_set in sets] * n_clusters,
            "size": np.tile(sizes, n_clusters),
            "mean_rank": mean_ranks.ravel(),
            "p": p,
            "q": scipy.stats.false_discovery_control(p),
        }
    )
