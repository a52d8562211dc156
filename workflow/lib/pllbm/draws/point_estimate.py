"""The partition of least expected variation of information (VI).

VI(p, q) = 2 H(p, q) - H(p) - H(q), where H is the entropy of the groups' shares of the entities.

The search is that of Dahl, Johnson and Mueller's salso: sequential allocation, sweeps, and zealous
updates that break up a whole group. An estimate has no more groups than some draw, and
few more than their median, as VI would otherwise set apart every entity that is in doubt.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pllbm.draws.overlaps import (
    UNPLACED,
    Overlaps,
    Partitions,
    drawn_groups_term,
    empty_overlaps,
    fill_costs,
    fill_support,
    move,
)
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import kernel

_RUNS, _FEWER_RUNS, _MANY_ENTITIES = 16, 4, 5000
# The runs see this many draws, or half as many with many entities. Their results are judged, and
# the best is improved, on all.
_DRAWS_IN_A_RUN = 200
_SPARE_GROUPS = 3
_ROUNDING = 1e-9


class Estimate(NamedTuple):
    labels: Ints  # from 0, the largest group first
    expected_vi: float  # in bits
    support: Floats


def estimate_partition(draws: Partitions, rng: np.random.Generator) -> Estimate:
    counts = draws.labels.max(axis=0).astype(np.int64) + 1
    median = np.searchsorted(np.bincount(counts, draws.weights).cumsum(), 0.5)
    most_groups = int(min(median + _SPARE_GROUPS, counts.max()))
    candidates = [draws.draw(int(np.argmax(draws.weights * (counts <= most_groups))))]
    if len(draws.weights) > 1:
        candidates += _runs(draws, most_groups, rng)
    table = empty_overlaps(draws, most_groups)
    losses = np.cumsum([_set_estimate(table, candidate) for candidate in candidates])
    _set_estimate(table, candidates[losses.argmin()])
    return _estimate_in(table, losses.min() + _improve(table, rng))


def as_estimate(draws: Partitions, labels: Ints) -> Estimate:
    """A partition that parts no kind, with its expected VI and its support."""
    table = empty_overlaps(draws, int(labels.max()) + 1)
    of_kinds = np.empty(len(draws.sizes), np.int64)
    of_kinds[draws.kinds] = labels
    return _estimate_in(table, _set_estimate(table, of_kinds))


def _estimate_in(table: Overlaps, loss: float) -> Estimate:
    kinds = table.draws.kinds
    fill_support(table, support := np.zeros(len(table.estimate)))
    bits = max((loss + drawn_groups_term(table)) / len(kinds), 0.0)
    return Estimate(numbered_by_size(table.estimate[kinds]), bits, support[kinds])


def _runs(draws: Partitions, most_groups: int, rng: np.random.Generator) -> list[Ints]:
    """The results of several runs. If the first few end alike, more would too, and are skipped."""
    are_many, found = len(draws.sizes) > _MANY_ENTITIES, []
    for run in range(_FEWER_RUNS if are_many else _RUNS):
        seen = _thinned(draws, _DRAWS_IN_A_RUN // (1 + are_many), rng)
        found.append(_run(seen, most_groups, run, rng))
        if run + 1 == _FEWER_RUNS and len({pd.factorize(one)[0].tobytes() for one in found}) == 1:
            break
    return found


def _thinned(draws: Partitions, count: int, rng: np.random.Generator) -> Partitions:
    if len(draws.weights) <= count:
        return draws
    times = rng.multinomial(count, draws.weights)
    return draws.chosen(times > 0, times / count)


def _run(draws: Partitions, most_groups: int, run: int, rng: np.random.Generator) -> Ints:
    """One run's result. Runs start in turn from a draw, from one group, and twice from nothing."""
    table = empty_overlaps(draws, most_groups)
    if run % 4 == 0:
        drawn = numbered_by_size(draws.draw(rng.choice(len(draws.weights), p=draws.weights)))
        _set_estimate(table, np.minimum(drawn, most_groups - 1))
    elif run % 4 == 1:
        _set_estimate(table, np.zeros(len(draws.sizes), int))
    else:
        _place_each(table, rng.permutation(len(draws.sizes)))
    _improve(table, rng)
    return table.estimate


def _improve(table: Overlaps, rng: np.random.Generator) -> float:
    """Sweep and break up groups until neither helps. Returns the change in N E[VI]."""
    # With very many entities, some move always gains a little, so a small gain counts as none.
    share = _ROUNDING if len(table.estimate) <= _MANY_ENTITIES else 1e-3
    total, least_gain = 0.0, share * len(table.draws.kinds)
    while True:
        order = rng.permutation(len(table.estimate))
        change = _place_each(table, order)
        if change > -least_gain:
            for group in rng.permutation(np.flatnonzero(table.sizes)):
                change += _break_up(table, order[table.estimate[order] == group], group)
        total += change
        if change > -least_gain:
            return total


def _break_up(table: Overlaps, members: Ints, group: int) -> float:
    change = _move_each(table, members, np.full(len(members), UNPLACED))
    change += _place_each(table, members)
    if change < -_ROUNDING:
        return change
    _move_each(table, members, np.full(len(members), group))
    return 0.0


def _set_estimate(table: Overlaps, labels: Ints) -> float:
    """Make `labels` the estimate, reusing its present numbers so that few entities move."""
    labels = pd.factorize(labels)[0]
    numbers = np.full(labels.max() + 1, UNPLACED)
    numbers[labels] = table.estimate
    # Of the groups that would reuse one number, the first keeps it. The last place is UNPLACED's.
    owners = np.full(len(table.sizes) + 1, -1)
    owners[numbers[::-1]] = np.arange(len(numbers))[::-1]
    keeps = (owners[numbers] == np.arange(len(numbers))) & (numbers != UNPLACED)
    numbers[~keeps] = np.flatnonzero(owners[:-1] < 0)[: (~keeps).sum()]
    return _move_each(table, np.arange(len(labels)), numbers[labels])


@kernel
def _move_each(table: Overlaps, entities: Ints, groups: Ints) -> float:
    change = 0.0
    for index, entity in enumerate(entities):
        change += move(table, entity, groups[index])
    return change


@kernel
def _place_each(table: Overlaps, entities: Ints) -> float:
    change = 0.0
    for entity in entities:
        fill_costs(table, entity)
        best = max(table.estimate[entity], 0)
        for group, cost in enumerate(table.costs):
            if cost < table.costs[best] - _ROUNDING:
                best = group
        change += move(table, entity, best)
    return change


def numbered_by_size(labels: Ints) -> Ints:
    labels = pd.factorize(labels)[0]
    largest_first = np.argsort(-np.bincount(labels), kind="stable")
    return np.argsort(largest_first)[labels]
