"""A fit's estimate in another number of groups, so that each cut lies within the coarser ones.

Both directions go by Ward's criterion: the sum of squares of the log-strengths within the groups.
Similarity would not do, as one fit's groups often never mix, and so are all equally far apart.
"""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array

from pllbm.data.packed import PackedRankings, distinct_rankings, midranks, position_assessors
from pllbm.data.rankings import packed
from pllbm.draws.overlaps import group_shares
from pllbm.draws.point_estimate import numbered_by_size
from pllbm.draws.protocol import Cut, Draws
from pllbm.model.families.factor import FactorState
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Floats, Ints, Mask
from pllbm.numerics.linkage import ward_tree
from pllbm.numerics.trees import Tree
from pllbm.posterior.alignment import Alignment

# An entity is described by its log-strengths with at most this many of the other margin.
_MOST_COLUMNS = 500
_DRAWS, _MOST_STEPS, _ROUNDING = 400, 30, 1e-9
# A draw keeps two parts together if this share of the pairs across them are in one group.
_TOGETHER = 0.8


def mean_cells(alignment: Alignment) -> Floats:
    """The logs of the mean strengths, clusters by blocks, with mean zero over the items."""
    cells = np.log(alignment.summary[0])
    return np.asarray(cells - (cells @ np.bincount(alignment.x) / len(alignment.x))[:, None])


def group_tree(alignment: Alignment, margin: str) -> Tree:
    """Ward's tree of the clusters or of the blocks, which puts like ones side by side."""
    cells, rows, columns = mean_cells(alignment), np.bincount(alignment.w), np.bincount(alignment.x)
    if margin == "items":
        cells, rows, columns = cells.T, columns, rows
    return ward_tree(cells * np.sqrt(columns), rows)


def joined(alignment: Alignment, margin: str, n_groups: int) -> Cut:
    labels = alignment.w if margin == "assessors" else alignment.x
    return Cut(numbered_by_size(group_tree(alignment, margin).cut(n_groups)[labels]))


def divided(source: Draws, margin: str, labels: Ints, n_groups: int) -> Cut:
    """Split in two, again and again, the group whose members' mean log-strengths differ most.

    A split is arbitrary if most draws keep its parts together. Such splits come last, and go by the
    rankings themselves, as the draws say nothing of them.
    """
    data, labels, is_arbitrary = packed(source.data), labels.copy(), False
    points = _mean_log_strengths(source.whole(_DRAWS)[1], margin)
    if margin == "assessors":
        # Those of a group who gave the same ranking differ only by chance, and stay together.
        kinds = np.unique(distinct_rankings(data)[1] * n_groups + labels, return_inverse=True)[1]
        points = (group_shares(kinds, np.arange(len(kinds))) @ points)[kinds]
    rows, places = source.label_rows(margin)[::10], _places(data, margin)

    def split(group: int) -> tuple[bool, float, int, Ints]:
        members = np.flatnonzero(labels == group)
        gain, side = _bisect(points[members])
        is_drawn = gain > 0 and _share_together(rows, members[side], members[~side]) < _TOGETHER
        gain, side = (gain, side) if is_drawn else _bisect(places[members])
        return is_drawn, gain, len(members), members[side]

    splits = {group: split(group) for group in range(labels.max() + 1)}
    for new in range(len(splits), n_groups):
        group = max(splits, key=lambda group: splits[group][:3])
        is_drawn, _, _, leaving = splits[group]
        labels[leaving], is_arbitrary = new, is_arbitrary or not is_drawn
        splits |= {part: split(part) for part in (group, new)}
    return Cut(numbered_by_size(labels), is_arbitrary)


def _share_together(rows: Ints, one: Ints, other: Ints) -> float:
    """The share of the pairs across two sets of entities that are in one group, in a usual draw."""
    counts = ((np.bincount(row[one], minlength=row.max() + 1), row[other]) for row in rows)
    return float(np.median([sizes[groups].mean() for sizes, groups in counts]) / len(one))


def _places(data: PackedRankings, margin: str) -> Floats:
    """How high assessors put items, with a row for each entity and some columns of the others."""
    depths = np.diff(data.starts)
    heights = 1 - midranks(data) / np.repeat(depths + 1, depths) - 0.5 * data.absent
    cells = position_assessors(data), data.ranked
    table = csr_array((heights, cells), (data.n_assessors, data.n_items))
    table = table if margin == "assessors" else table.T
    return np.asarray(table[:, _sample(table.shape[1])].toarray())


def _sample(n_entities: int) -> Ints:
    return np.random.default_rng(0).permutation(n_entities)[:_MOST_COLUMNS]


def _mean_log_strengths(draws: Iterable[State], margin: str) -> Floats:
    """A row for each assessor or item: its posterior means with a sample of the other margin."""
    total, count = np.zeros(()), 0
    for draw in draws:
        if isinstance(draw, FactorState):
            total, count = total + _own_log_strengths(draw, margin), count + 1
            continue
        w, x, logs = draw.as_block_model()
        logs = logs - (logs @ np.bincount(x) / len(x))[:, None]
        if margin == "items":
            w, x, logs = x, w, logs.T
        total, count = total + logs[:, x[_sample(len(x))]][np.asarray(w)], count + 1
    return total / count


def _own_log_strengths(draw: FactorState, margin: str) -> Floats:
    """The same for one draw of the factor model, at the mean covariates."""
    own = draw.item_rows.shape[1]
    rows, columns = draw.assessor_terms[:, :own], draw.item_terms[:, :own]
    columns = columns - columns.mean(axis=0)
    rows, columns = (columns, rows) if margin == "items" else (rows, columns)
    return np.asarray(rows @ columns[_sample(len(columns))].T)


def _bisect(points: Floats) -> tuple[float, Mask]:
    """The fall in the sum of squares and one side, by 2-means from the points' main direction."""
    centred = points - points.mean(axis=0)
    if np.abs(centred).max() < _ROUNDING:
        return 0.0, np.arange(len(points)) >= len(points) // 2
    side = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
    for _ in range(_MOST_STEPS):
        one, other = centred[side].mean(axis=0), centred[~side].mean(axis=0)
        side, earlier = (centred - (one + other) / 2) @ (one - other) > 0, side
        if np.array_equal(side, earlier):
            break
    return float(side.sum() * (1 - side.mean()) * np.sum((one - other) ** 2)), side
