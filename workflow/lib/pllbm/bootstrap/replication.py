"""`pllbm.replicate`, which measures what two disjoint halves of the assessors both find."""

from typing import Any

import numpy as np
import pandas as pd

from pllbm.bootstrap.ensemble import Ensemble
from pllbm.bootstrap.fitting import ensemble
from pllbm.bootstrap.trees.halves import sure_pairs
from pllbm.data.rankings import Rankings, check_is_rankings
from pllbm.data.selection import subset
from pllbm.diagnostics.recovery import ari
from pllbm.draws.result import draws_of
from pllbm.sampler.options import MEMBERS
from pllbm.system.errors import InputError, whole_number

_FEWEST_ASSESSORS = 8


def replicate(
    data: Rankings, members: int = MEMBERS, seed: int = 1, **options: Any
) -> pd.DataFrame:
    """Fit an ensemble to each of two random halves of the assessors, and compare the two.

    There is a row for each `half`. It finds so many `clusters` in its own assessors, and `ari` is
    their adjusted Rand index with the clusters in which the other half's ensemble places them.
    It has so many `sure_pairs` of items, whose mean similarity is `in_other_half`. Either figure
    is NaN if there is nothing to compare. All the data should replicate better than a half does.

    Args:
        data: The rankings.
        members: The members of each half's ensemble.
        seed: It decides the halves, and their members.
        **options: Those of `pllbm.ensemble`, but for `out`.
    """
    check_can_replicate(data, options)
    order = np.random.default_rng(whole_number("seed", seed, 0)).permutation(len(data))
    halves = [ensemble(subset(data, order % 2 == n), members, seed, **options) for n in (0, 1)]
    pairs = sure_pairs(*(draws_of(half).label_rows("items") for half in halves))
    table = []
    for own, other in ((0, 1), (1, 0)):
        clusters, found = halves[own].cut("assessors").to_numpy(), pairs[own]
        table.append(
            {
                "half": own + 1,
                "clusters": clusters.max(),
                "ari": _agreement(halves[own], halves[other], options.get("assessor_covariates")),
                "sure_pairs": len(found),
                "in_other_half": found.mean() if len(found) else np.nan,
            }
        )
    return pd.DataFrame(table)


def check_can_replicate(data: Rankings, options: dict[str, Any]) -> None:
    check_is_rankings(data)
    if len(data) < _FEWEST_ASSESSORS:
        raise InputError(f"two halves need {_FEWEST_ASSESSORS} assessors, not {len(data)}")
    for name in ("out", "clusters"):
        if options.get(name) is not None:
            raise InputError(f"{name} is not for a comparison of two halves")


def _agreement(own: Ensemble, other: Ensemble, covariates: Any) -> float:
    clusters = own.cut("assessors").to_numpy()
    if not 1 < clusters.max() <= len(other.data):
        return np.nan
    placed = other.predict(own.data, int(clusters.max()), assessor_covariates=covariates)
    return ari(clusters, placed["cluster"].to_numpy())


def replication_in_words(table: pd.DataFrame) -> str:
    clusters = "Neither half finds clusters."
    if table["ari"].notna().any():
        clusters = (
            f"They find {table['clusters'][0]:,} and {table['clusters'][1]:,} clusters, which come "
            f"back in the other half with an adjusted Rand index of {table['ari'].mean():.2f}."
        )
    pairs = "Neither is sure of any pair of items."
    if total := table["sure_pairs"].sum():
        similarity = (table["sure_pairs"] * table["in_other_half"]).sum() / total
        pairs = (
            f"They are sure of {table['sure_pairs'][0]:,} and {table['sure_pairs'][1]:,} pairs of "
            f"items, whose mean similarity in the other half is {similarity:.2f}."
        )
    return f"Two disjoint halves of the assessors were fitted. {clusters} {pairs}"
