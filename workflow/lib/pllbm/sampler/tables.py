"""The counts and exposures of each margin, given the latent times and the other margin.

An item's count is how often the assessor ranked it. Its exposure is the sum of the latent times Z
of the stages at which it could still be chosen. Summed over the items of a block, these are the
paper's (21) and (22). Summed over the assessors of a cluster, they are (S.5) and (S.6). Summed over
both, they are (15) and (16).
"""

from typing import NamedTuple

import numpy as np

from pllbm.data.packed import PackedRankings
from pllbm.model.likelihood import CANCELLATION
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel


class Table(NamedTuple):
    """Counts and exposures, as entities or groups by the groups of the other margin."""

    counts: Ints
    exposures: Floats


@kernel
def zero_table(n_rows: int, n_columns: int) -> Table:
    return Table(np.zeros((n_rows, n_columns), np.uint32), np.zeros((n_rows, n_columns)))


@inner_kernel
def add_row(totals: Table, target: int, table: Table, row: int) -> None:
    for column in range(table.counts.shape[1]):
        totals.counts[target, column] += table.counts[row, column]
    for column in range(table.counts.shape[1]):
        totals.exposures[target, column] += table.exposures[row, column]


@inner_kernel
def raise_row(largest: Table, target: int, table: Table, row: int) -> None:
    """Raise each value of the target row to that of the table's row, if it is less."""
    counts, exposures = largest.counts[target], largest.exposures[target]
    for column in range(len(counts)):
        counts[column] = max(counts[column], table.counts[row, column])
    for column in range(len(counts)):
        exposure = table.exposures[row, column]
        exposures[column] = exposure if exposure > exposures[column] else exposures[column]


@kernel
def group_totals(entities: Table, labels: Ints, n_groups: int) -> Table:
    totals = zero_table(n_groups, entities.counts.shape[1])
    for entity, group in enumerate(labels):
        add_row(totals, group, entities, entity)
    return totals


@inner_kernel
def clear_row(table: Table, row: int) -> None:
    for column in range(table.counts.shape[1]):
        table.counts[row, column] = 0
        table.exposures[row, column] = 0.0


@inner_kernel
def tally_ranking(
    ranked: Ints,
    absent: bool,
    x: Ints,
    block_sizes: Floats,
    times: Floats,
    table: Table,
    row: int,
    is_first: bool,
    earlier: Floats,
) -> None:
    """Turn a ranking's waits into running sums, and add it to its assessor's row of the table.

    An unranked item is exposed until the last choice, unless it was absent. `earlier` is scratch.
    """
    counts, exposures, elapsed = table.counts[row], table.exposures[row], 0.0
    n_exposed = 0 if absent else len(block_sizes)
    if is_first:
        clear_row(table, row)
    for k in range(0 if is_first else n_exposed):
        earlier[k] = block_sizes[k] + np.int32(counts[k])
    for stage in range(len(ranked)):
        block = np.uint32(x[ranked[stage]])
        elapsed += times[stage]
        times[stage] = elapsed
        counts[block] += 1
        exposures[block] += elapsed
    sizes = block_sizes if is_first else earlier
    for k in range(n_exposed):
        exposures[k] += (sizes[k] - np.int32(counts[k])) * elapsed


@kernel
def item_table(data: PackedRankings, times: Floats, w: Ints) -> Table:
    """The items' counts and exposures, with a column for each cluster."""
    by_cluster = zero_table(w.max() + 1, data.n_items)
    tally_clusters(data, times, w, by_cluster, 0, len(by_cluster.counts))
    return transposed(by_cluster)


@kernel
def transposed(table: Table) -> Table:
    n_rows, n_columns = table.counts.shape
    result = Table(np.empty((n_columns, n_rows), np.uint32), np.empty((n_columns, n_rows)))
    for column in range(n_columns):
        for row in range(n_rows):
            result.counts[column, row] = table.counts[row, column]
            result.exposures[column, row] = table.exposures[row, column]
    return result


@kernel
def flipped(matrix: Floats, factor: float) -> Floats:
    """The transpose times `factor`, as a new array."""
    result = np.empty((matrix.shape[1], matrix.shape[0]))
    for row in range(len(result)):
        for column in range(len(matrix)):
            result[row, column] = factor * matrix[column, row]
    return result


@kernel
def tally_clusters(
    data: PackedRankings, times: Floats, w: Ints, table: Table, first: int, end: int
) -> None:
    """Fill in rows `first` to `end` of a zeroed table of clusters by items.

    An exposure is the cluster's total time less the time after the item was chosen, so the
    unranked items are never visited.
    """
    if data.absent:
        _tally_seen(data, times, w, table, first, end)
        return
    for c in range(first, end):
        exposures, cancelled = table.exposures[c], False
        total = _add_times_after(data, times, w, c, table.counts[c], exposures)
        for item in range(data.n_items):
            exposures[item] = total - exposures[item]
            cancelled |= exposures[item] < CANCELLATION * total
        if cancelled:
            _sum_exposures_in_full(data, times, w, c, exposures)


@inner_kernel
def _tally_seen(
    data: PackedRankings, times: Floats, w: Ints, table: Table, first: int, end: int
) -> None:
    for assessor, c in enumerate(w):
        if first <= c < end:
            rankings = data.firsts[assessor], data.firsts[assessor + 1]
            for position in range(data.starts[rankings[0]], data.starts[rankings[1]]):
                table.counts[c, data.ranked[position]] += 1
                table.exposures[c, data.ranked[position]] += times[position]


@inner_kernel
def _add_times_after(
    data: PackedRankings, times: Floats, w: Ints, c: int, counts: Ints, after: Floats
) -> float:
    total = 0.0
    for assessor in range(len(w)):
        if w[assessor] != c:
            continue
        for ranking in range(data.firsts[assessor], data.firsts[assessor + 1]):
            stages = slice(data.starts[ranking], data.starts[ranking + 1])
            ranked, own_times = data.ranked[stages], times[stages]
            last = own_times[len(ranked) - 1]
            total += last
            for stage in range(len(ranked)):
                item = ranked[stage]
                counts[item] += 1
                after[item] += last - own_times[stage]
    return total


@kernel
def _sum_exposures_in_full(
    data: PackedRankings, times: Floats, w: Ints, c: int, exposures: Floats
) -> None:
    of_ranking, totals = np.empty(data.n_items), np.zeros(data.n_items)
    for assessor in range(len(w)):
        if w[assessor] != c:
            continue
        for ranking in range(data.firsts[assessor], data.firsts[assessor + 1]):
            of_ranking[:] = times[data.starts[ranking + 1] - 1]
            for position in range(data.starts[ranking], data.starts[ranking + 1]):
                of_ranking[data.ranked[position]] = times[position]
            for item in range(data.n_items):
                totals[item] += of_ranking[item]
    for item in range(data.n_items):
        exposures[item] = totals[item]
