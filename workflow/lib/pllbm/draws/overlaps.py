"""An estimated partition's contingency tables with many draws, kept up to date as it changes.

With f(n) = n log2 n, N VI(estimate, draw) = sum f(group size) + sum f(drawn group size)
- 2 sum f(overlap). A drawn group meets few estimated ones, so only those overlaps are stored.
"""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from pllbm.model.counted import CountedLabels, paired
from pllbm.numerics.arrays import Floats, Ints, Mask
from pllbm.numerics.compiled import inner_kernel, kernel

UNPLACED = -1


class Partitions(NamedTuple):
    """Distinct draws, as the columns of `labels`, with their shares of the posterior.

    The entities of one kind are never parted. Kind k has the rows from `firsts[k]` up to
    `firsts[k + 1]`, and `copies` says how many of it have each label. Where every entity is a kind
    of its own, it has one row, and `copies` has none.
    """

    labels: Ints
    weights: Floats
    copies: Ints
    firsts: Ints
    kinds: Ints  # of each entity
    sizes: Ints  # of each kind

    def draw(self, number: int) -> Ints:
        """Each kind's commonest label in one draw."""
        return np.asarray(self.labels[self.firsts[:-1], number], np.int64)

    def chosen(self, is_chosen: Mask, weights: Floats) -> "Partitions":
        labels, copies = (rows[:, is_chosen].copy() for rows in (self.labels, self.copies))
        return self._replace(labels=labels, copies=copies, weights=weights[is_chosen])


def distinct_partitions(slabs: Iterable[Ints], most_groups: int) -> Partitions:
    """Collect the rows of `slabs`, which number their groups from 0 without gaps."""
    kind = np.uint16 if most_groups < 2**16 else np.uint32
    times_drawn = Counter(row.tobytes() for slab in slabs for row in slab.astype(kind))
    weights = np.array(list(times_drawn.values())) / times_drawn.total()
    rows: Any = np.frombuffer(b"".join(times_drawn), kind).reshape(len(weights), -1)
    del times_drawn
    firsts, copies = np.arange(rows.shape[1] + 1), np.empty((0, len(weights)), np.int32)
    return Partitions(rows.T.copy(), weights, copies, firsts, firsts[:-1], np.diff(firsts))


def counted_partitions(draws: list[CountedLabels]) -> Partitions:
    kinds, most_runs = draws[0].kinds, np.max([np.diff(draw.firsts) for draw in draws], axis=0)
    firsts = np.append(0, most_runs.cumsum())
    labels = np.zeros((firsts[-1], len(draws)), np.uint16)
    copies, weights = np.zeros(labels.shape, np.int32), np.full(len(draws), 1 / len(draws))
    for number, draw in enumerate(draws):
        order = np.lexsort((-draw.copies, draw.of_kinds))
        rows = np.arange(len(order)) + (firsts - draw.firsts)[draw.of_kinds]
        labels[rows, number], copies[rows, number] = draw.clusters[order], draw.copies[order]
    of_entities = kinds.of_assessors.astype(np.int64)
    return Partitions(labels, weights, copies, firsts, of_entities, kinds.sizes)


def group_shares(pivot: Ints, labels: Ints) -> csr_array:
    """The share of each of the pivot's groups that lies in each drawn group."""
    pivot, labels, copies = paired(pivot, labels)
    return csr_array((_shares(pivot, copies), (pivot, labels)))


def shares_of_drawn(pivot: Ints, labels: Ints) -> csr_array:
    """The same table, but of the share of each drawn group that lies in each of the pivot's."""
    pivot, labels, copies = paired(pivot, labels)
    return csr_array((_shares(labels, copies), (pivot, labels)))


def _shares(groups: Ints, copies: Ints | None) -> Floats:
    return np.asarray((1.0 if copies is None else copies) / np.bincount(groups, copies)[groups])


class Overlaps(NamedTuple):
    """The overlaps, where row `first_rows[t] + b` lists the groups that meet b of draw t."""

    draws: Partitions
    estimate: Ints  # of each kind
    sizes: Ints  # of the estimate's groups, some of them empty
    first_rows: Ints
    row_sizes: Ints  # of the drawn groups
    row_starts: Ints
    row_lengths: Ints
    groups: Ints
    counts: Ints
    f: Floats
    costs: Floats


def empty_overlaps(draws: Partitions, most_groups: int) -> Overlaps:
    first_rows = np.concatenate([[0], np.cumsum(draws.labels.max(axis=0).astype(np.int64) + 1)])
    row_sizes = np.zeros(first_rows[-1], np.int32)
    _count_members(draws, first_rows, row_sizes)
    row_starts = np.concatenate([[0], np.cumsum(np.minimum(row_sizes, most_groups))])
    return Overlaps(
        draws,
        np.full(len(draws.sizes), UNPLACED),
        np.zeros(most_groups, np.int64),
        first_rows,
        row_sizes,
        row_starts,
        np.zeros_like(row_sizes),
        np.empty(row_starts[-1], draws.labels.dtype),
        np.empty(row_starts[-1], np.int32),
        _tabulated(len(draws.kinds)),
        np.empty(most_groups),
    )


def drawn_groups_term(table: Overlaps) -> float:
    """The mean over draws of sum f(drawn group size), which no estimate changes."""
    by_draw = np.add.reduceat(table.f[table.row_sizes], table.first_rows[:-1])
    return float(np.sum(by_draw * table.draws.weights))


@lru_cache(maxsize=1)
def _tabulated(most: int) -> Floats:
    """f(n) from 0 to `most`."""
    counts = np.arange(most + 1.0)
    return np.asarray(counts * np.log2(np.maximum(counts, 1.0)))


@inner_kernel
def _copies(copies: Ints, place: int, draw: int) -> int:
    return int(copies[place, draw]) if len(copies) else 1


@kernel
def _count_members(draws: Partitions, first_rows: Ints, row_sizes: Ints) -> None:
    labels, copies = draws.labels, draws.copies
    for place in range(labels.shape[0]):
        for draw in range(labels.shape[1]):
            row_sizes[first_rows[draw] + labels[place, draw]] += _copies(copies, place, draw)


@inner_kernel
def fill_costs(table: Overlaps, kind: int) -> None:
    """Fill in what the kind adds to N E[VI] in each group, against being unplaced."""
    draws, f, own_group = table.draws, table.f, table.estimate[kind]
    for group in range(len(table.sizes)):
        others = table.sizes[group] - draws.sizes[kind] * (group == own_group)
        table.costs[group] = f[others + draws.sizes[kind]] - f[others]
    for place in range(draws.firsts[kind], draws.firsts[kind + 1]):
        for draw in range(len(draws.weights)):
            row = table.first_rows[draw] + draws.labels[place, draw]
            start, n = table.row_starts[row], _copies(draws.copies, place, draw)
            for cell in range(start, start + table.row_lengths[row]):
                group = table.groups[cell]
                others = table.counts[cell] - n * (group == own_group)
                table.costs[group] -= 2.0 * draws.weights[draw] * (f[others + n] - f[others])


@kernel
def move(table: Overlaps, kind: int, group: int) -> float:
    """Move a kind to a group, or to UNPLACED, and return the change in N E[VI]."""
    own_group, change = table.estimate[kind], 0.0
    if own_group != group:
        if own_group != UNPLACED:
            change += _shift(table, kind, own_group, -1)
        if group != UNPLACED:
            change += _shift(table, kind, group, 1)
        table.estimate[kind] = group
    return change


@inner_kernel
def _shift(table: Overlaps, kind: int, group: int, sign: int) -> float:
    """Add the kind to a group's overlaps, or take it out, and return the change in N E[VI]."""
    draws, f, size = table.draws, table.f, table.sizes[group]
    table.sizes[group] += sign * draws.sizes[kind]
    change = f[table.sizes[group]] - f[size]
    for place in range(draws.firsts[kind], draws.firsts[kind + 1]):
        for draw in range(len(draws.weights)):
            step = sign * _copies(draws.copies, place, draw)
            if step == 0:
                continue
            row = table.first_rows[draw] + draws.labels[place, draw]
            cell = table.row_starts[row]
            end = cell + table.row_lengths[row]
            while cell < end and table.groups[cell] != group:
                cell += 1
            if cell == end:
                table.groups[cell], table.counts[cell] = group, 0
                table.row_lengths[row] += 1
            count = table.counts[cell]
            change -= 2.0 * draws.weights[draw] * (f[count + step] - f[count])
            table.counts[cell] += step
            if count + step == 0:
                table.groups[cell] = table.groups[end - 1]
                table.counts[cell] = table.counts[end - 1]
                table.row_lengths[row] -= 1
    return float(change)


@kernel
def fill_support(table: Overlaps, support: Floats) -> None:
    """Add each kind's posterior probability of being with a random other member of its group.

    For an entity that the estimate leaves alone, it is the probability of being alone.
    """
    draws = table.draws
    for kind, own_group in enumerate(table.estimate):
        n_others = table.sizes[own_group] - 1
        for place in range(draws.firsts[kind], draws.firsts[kind + 1]):
            for draw, weight in enumerate(draws.weights):
                share = weight * _copies(draws.copies, place, draw) / draws.sizes[kind]
                row = table.first_rows[draw] + draws.labels[place, draw]
                if n_others == 0 or share == 0.0:
                    support[kind] += share * (table.row_sizes[row] == 1)
                    continue
                cell = table.row_starts[row]
                while table.groups[cell] != own_group:
                    cell += 1
                support[kind] += share * (table.counts[cell] - 1) / n_others
