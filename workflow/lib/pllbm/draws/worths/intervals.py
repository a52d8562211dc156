"""Each item's log-worth in a group of assessors, with its rank and their intervals.

A group's log-worth of an item is the mean of its assessors' log-strengths. Only differences between
items mean anything, so it is given against one item, or against the mean of all.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pllbm.data.packed import position_assessors
from pllbm.data.rankings import Name, packed
from pllbm.diagnostics.recovery import contingency
from pllbm.draws.individuals import SAMPLED_ASSESSORS, model_of
from pllbm.draws.protocol import Draws
from pllbm.model.families.factor import FactorState, group_means
from pllbm.model.parameters import BlockModel
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.sorting import shared_places
from pllbm.storage.chain_file import affordable_draws

_LEAST_DRAWS, _MOST_DRAWS, _MOST_VALUES = 200, 2000, 4_000_000
_LOW, _HIGH = 0.025, 0.975


class Grouping(NamedTuple):
    """Groups of assessors, such as the clusters of a cut."""

    appearances: Ints  # groups by items: how many rankings list each
    # About so many draws at most, each with every group's shares in the drawn clusters. A group
    # that a draw lacks has no shares there.
    draws: Callable[[int], Iterator[tuple[BlockModel, Floats]]]
    # Where `draws` only samples the assessors, pairs whose product is each group's exact mean.
    means: Callable[[int], Iterator[tuple[BlockModel, Floats]]] | None = None


def grouping_by(source: Draws, labels: Ints, is_adjusted: bool = False) -> Grouping:
    """The groups with these labels. If `is_adjusted`, everyone has the mean covariates."""
    data, sizes = packed(source.data), np.bincount(labels)[:, None]
    cells = labels[position_assessors(data)] * np.int64(data.n_items) + data.ranked
    appearances = np.bincount(cells, minlength=len(sizes) * data.n_items).reshape(len(sizes), -1)

    def whole(most: int) -> Iterator[Any]:
        for draw in source.whole(min(most, affordable_draws(len(labels))))[1]:
            if is_adjusted and isinstance(draw, FactorState):
                draw = draw._replace(assessor_design=0 * draw.assessor_design)
            yield draw

    def of_clusters(most: int) -> Iterator[tuple[BlockModel, Floats]]:
        return ((d.as_block_model(), contingency(labels, d.w) / sizes) for d in whole(most))

    def of_samples(most: int) -> Iterator[tuple[BlockModel, Floats]]:
        rng, members = np.random.default_rng(0), np.argsort(labels, kind="stable")
        shares = np.eye(len(sizes)).repeat(SAMPLED_ASSESSORS, axis=1) / SAMPLED_ASSESSORS
        for draw in whole(most):
            ranks = rng.integers(sizes, size=(len(sizes), SAMPLED_ASSESSORS))
            yield model_of(draw, members[sizes.cumsum(axis=0) - sizes + ranks].ravel()), shares

    def of_terms(most: int) -> Iterator[tuple[BlockModel, Floats]]:
        for draw in whole(most):
            terms = BlockModel(draw.w, np.arange(data.n_items), draw.item_terms.T)
            yield terms, group_means(draw.assessor_terms, labels)

    if source.options.family.assessors_vary:
        return Grouping(appearances, of_samples, of_terms)
    return Grouping(appearances, of_clusters)


def worths(grouping: Grouping, items: list[Name], reference: int | None) -> pd.DataFrame:
    """A row for each `group`, numbered from 0, and each item in the data's order."""
    n_groups, tables = len(grouping.appearances), []
    n_draws = min(max(_MOST_VALUES // grouping.appearances.size, _LEAST_DRAWS), _MOST_DRAWS)
    # Many groups are taken a batch at a time, to bound the memory.
    batch = max(_MOST_VALUES // (n_draws * len(items)), 1)
    for first in range(0, n_groups, batch):
        logs = np.array(
            [
                log_worths(d, s[first : first + batch])
                for d, s in (grouping.means or grouping.draws)(n_draws)
            ]
        )
        for group, of_group in enumerate(logs.swapaxes(0, 1), first):
            columns = _columns(of_group[~np.isnan(of_group[:, 0])], reference)
            tables.append(columns | {"appearances": grouping.appearances[group]})
    names = {"group": np.repeat(np.arange(n_groups), len(items)), "item": items * n_groups}
    return pd.DataFrame(
        names | {key: np.concatenate([t[key] for t in tables]) for key in tables[0]}
    )


def log_worths(draw: BlockModel, shares: Floats) -> Floats:
    """The log-worths of groups by items, against their mean, or NaN for a group with no shares."""
    _, x, logs = draw
    by_item = (shares @ logs)[:, x]
    centred = by_item - by_item.mean(axis=1, keepdims=True)
    return np.where(shares.any(axis=1, keepdims=True), centred, np.nan)


def interval(draws: Floats) -> dict[str, Any]:
    """Each column's mean, standard deviation and 95% interval.

    The quantiles are those that hold a further draw 95% of the time, however few the draws are.
    """
    lower, upper = np.quantile(draws, [_LOW, _HIGH], axis=0, method="weibull")
    return {"mean": draws.mean(axis=0), "sd": draws.std(axis=0), "lower": lower, "upper": upper}


def ranks_with_intervals(means: Floats, firsts: Any, lasts: Any, tail: float) -> dict[str, Ints]:
    """Each item's `rank`, within `rank_low` and `rank_high`, from its drawn first and last places.

    The order is that of the means. But rare draws can swamp a mean, so an item is first moved into
    the middle half of its drawn places.
    """
    low, early = np.quantile(firsts, [tail, 0.25], axis=0, method="lower").astype(int)
    late, high = np.quantile(lasts, [0.75, 1 - tail], axis=0, method="higher").astype(int)
    # Items of equal means must stay together, so they share the middle of their places.
    by_mean = pd.Series(-means).rank().to_numpy()
    ranks = np.argsort(np.lexsort((by_mean, by_mean.clip(early, late)))) + 1
    return {"rank": ranks, "rank_low": np.minimum(low, ranks), "rank_high": np.maximum(high, ranks)}


def _columns(logs: Floats, reference: int | None) -> dict[str, Floats | Ints]:
    """The summary of one group's log-worths, draws by items. Equal items share all their places."""
    means = logs.mean(axis=0)
    firsts, lasts = shared_places(-logs)
    ranks = ranks_with_intervals(means, firsts, lasts, _LOW)
    shown = logs if reference is None else logs - logs[:, [reference]]
    return (
        interval(shown)
        | ranks
        | {
            "p_best": np.mean(lasts == 1, axis=0),
            "p_below_leader": np.mean(logs < logs[:, [ranks["rank"].argmin()]], axis=0),
        }
    )


def tiers(table: pd.DataFrame, blocks: Ints) -> Ints:
    """Each row's block, numbered within its group from 1, the one of highest mean log-worth."""
    groups, of_rows = table["group"], np.tile(blocks, len(table) // len(blocks))
    means = table["mean"].groupby([groups, of_rows]).mean()
    numbers = means.groupby(level=0).rank(method="first", ascending=False)
    return np.asarray(numbers.to_numpy(int).reshape(-1, blocks.max() + 1)[groups, of_rows])
