"""The random changes to a mode that the search tries."""

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats
from pllbm.numerics.compiled import kernel
from pllbm.numerics.random_choices import draw_below
from pllbm.numerics.sorting import stable_order
from pllbm.sampler.search.relaxation import Mode, Points


@kernel
def mutate(points: Points, mode: Mode, rng: Generator) -> Floats:
    """The groups' totals after one is split, one is closed, or both."""
    n_groups, kind = len(mode.totals), rng.random()
    totals = np.zeros((n_groups + 1, mode.totals.shape[1]))
    for group in range(n_groups):
        for column in range(totals.shape[1]):
            totals[group, column] = mode.totals[group, column]
    if kind < 0.8 or n_groups == 1:
        _split(points, mode, totals, rng)
    if kind > 0.4 and n_groups > 1:
        totals[draw_below(n_groups, rng), -1] = 0.0
    return totals


@kernel
def _split(points: Points, mode: Mode, totals: Floats, rng: Generator) -> None:
    """Move to the last row some members whose residuals point the way of one of them."""
    group = draw_below(len(mode.totals), rng)
    if rng.random() < 0.5:
        group = mode.labels[draw_below(len(mode.labels), rng)]
    members = np.flatnonzero(mode.labels == group)
    seed = points.rows[members[draw_below(len(members), rng)]]
    n_columns, shape, likeness = len(seed) // 2, points.prior.shape, np.zeros(len(members))
    for column in range(n_columns):
        above = shape + totals[group, column]
        mean = above / (shape + totals[group, n_columns + column])
        direction = (seed[column] - seed[n_columns + column] * mean) / above
        counts, exposures = points.columns[column], points.columns[n_columns + column]
        for index, member in enumerate(members):
            likeness[index] -= direction * (counts[member] - exposures[member] * mean)
    n_moved = 1 + int(rng.random() ** 2 * len(members) / 2)
    for index in stable_order(likeness)[:n_moved]:
        row = points.rows[members[index]]
        for column in range(len(row)):
            totals[-1, column] += row[column]
            totals[group, column] = max(totals[group, column] - row[column], 0.0)
