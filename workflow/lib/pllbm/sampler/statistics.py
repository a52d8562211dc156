"""The counts and exposures of each margin, given the latent times and the other margin."""

from typing import NamedTuple

import numpy as np

from pllbm.arrays import Floats, Ints
from pllbm.compiled import inner_kernel, kernel
from pllbm.data.rankings import Packed
from pllbm.model.likelihood import CANCELLATION


class Table(NamedTuple):
    """A row for each entity or group, and a column for each group of the other margin.

    A count is the number of choices made. An exposure is the time that they were available.
    """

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
def clear_row(table: Table, row: int) -> None:
    for column in range(table.counts.shape[1]):
        table.counts[row, column] = 0
        table.exposures[row, column] = 0.0


@kernel
def group_sizes(labels: Ints) -> Ints:
    sizes = np.zeros(labels.max() + 1, np.int64)
    for label in labels:
        sizes[label] += 1
    return sizes


@kernel
def assessor_table(data: Packed, times: Floats, x: Ints) -> Table:
    """Assessors by blocks. An unranked item is exposed until the assessor's last choice."""
    block_sizes = group_sizes(x)
    table = zero_table(len(data.starts) - 1, len(block_sizes))
    for assessor in range(len(data.starts) - 1):
        stages = slice(data.starts[assessor], data.starts[assessor + 1])
        ranked, own_times = data.ranked[stages], times[stages]
        counts, exposures = table.counts[assessor], table.exposures[assessor]
        for stage in range(len(ranked)):
            block = np.uint32(x[ranked[stage]])
            counts[block] += 1
            exposures[block] += own_times[stage]
        last = own_times[-1]
        for k in range(len(block_sizes)):
            exposures[k] += (block_sizes[k] - counts[k]) * last
    return table


@kernel
def item_table(data: Packed, times: Floats, w: Ints) -> Table:
    """Items by clusters.

    An exposure is the cluster's total time less the time after the item was chosen, so the
    unranked items are never visited.
    """
    cluster_sizes = group_sizes(w)
    after = zero_table(len(cluster_sizes), data.n_items)
    totals = np.zeros(len(cluster_sizes))
    for assessor, c in enumerate(w):
        stages = slice(data.starts[assessor], data.starts[assessor + 1])
        ranked, own_times = data.ranked[stages], times[stages]
        counts, exposures, last = after.counts[c], after.exposures[c], own_times[-1]
        totals[c] += last
        for stage in range(len(ranked)):
            counts[ranked[stage]] += 1
            exposures[ranked[stage]] += last - own_times[stage]

    table = zero_table(data.n_items, len(cluster_sizes))
    for c, total in enumerate(totals):
        cancelled = False
        for item in range(data.n_items):
            table.counts[item, c] = after.counts[c, item]
            table.exposures[item, c] = total - after.exposures[c, item]
            cancelled |= table.exposures[item, c] < CANCELLATION * total
        if cancelled:
            _sum_exposures_in_full(data, times, w, c, table.exposures)
    return table


@kernel
def _sum_exposures_in_full(
    data: Packed, times: Floats, w: Ints, cluster: int, exposures: Floats
) -> None:
    own, totals = np.empty(data.n_items), np.zeros(data.n_items)
    for assessor in range(len(w)):
        if w[assessor] == cluster:
            own[:] = times[data.starts[assessor + 1] - 1]
            for position in range(data.starts[assessor], data.starts[assessor + 1]):
                own[data.ranked[position]] = times[position]
            for item in range(data.n_items):
                totals[item] += own[item]
    for item in range(data.n_items):
        exposures[item, cluster] = totals[item]
