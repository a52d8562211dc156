"""Cheap upper bounds on how well an entity fits each group, which spare a sweep most of its logs.

In one column, let a group have A = a + count and mean strength u = A / (b + exposure), and let
an entity have count w, exposure s and expected count v = s u. With p = A + w and q = A + v,

    log M(group with the entity) - log M(group)
        <= w log u - v + p log(p / q) - (w - v)               as digamma(t) < log t
        <= w log u - v + (w - v)^2 (p + 2q) / (2q (2p + q))   as log r <= (r - 1)(r + 5) / (4r + 2).

That stays close even for a group of one. It is summed in single precision, with each term moved up
by more than its rounding. A wide table is first thinned by the cheaper `linear_bounds`.
"""

from typing import NamedTuple

import numpy as np

from pllbm.arrays import Floats, Ints
from pllbm.compiled import inner_kernel, kernel
from pllbm.model.logarithm import vector_log
from pllbm.sampler.linear_bounds import (
    LANES,
    SAFETY,
    TILE,
    LinearBounds,
    bound_tile,
    load_entity,
    make_linear_bounds,
    padded,
    refresh_slopes,
)
from pllbm.sampler.margin import Margin


class Bounds(NamedTuple):
    """The longer direction lies innermost: the terms are groups by columns only if `is_wide`."""

    is_wide: bool
    log_means: Floats
    means: Floats
    shapes: Floats  # A
    entity: Floats  # its counts and its exposures
    values: Floats  # the result, for each group
    linear: LinearBounds


@kernel
def make_bounds(margin: Margin) -> Bounds:
    capacity, n_columns = margin.totals.counts.shape
    is_wide = n_columns >= max(LANES // 2, margin.occupied[0] // 2)
    shape = (capacity, padded(n_columns)) if is_wide else (n_columns, padded(capacity))
    bounds = Bounds(
        is_wide,
        np.zeros(shape, np.float32),
        np.zeros(shape, np.float32),
        np.ones(shape, np.float32),
        np.zeros((2, padded(n_columns)), np.float32),
        np.zeros(padded(capacity), np.float32),
        make_linear_bounds(margin, n_columns * is_wide),
    )
    for group in range(margin.occupied[0] + 1):
        refresh_bound(bounds, margin, group)
    return bounds


@inner_kernel
def refresh_bound(bounds: Bounds, margin: Margin, group: int) -> None:
    log_means, means, shapes = bounds.log_means, bounds.means, bounds.shapes
    if bounds.is_wide:
        _fill_terms(margin, group, log_means[group], means[group], shapes[group])
        refresh_slopes(bounds.linear, margin, group)
    else:
        _fill_terms(margin, group, log_means[:, group], means[:, group], shapes[:, group])


@inner_kernel
def _fill_terms(
    margin: Margin, group: int, log_means: Floats, means: Floats, shapes: Floats
) -> None:
    counts, exposures = margin.totals.counts[group], margin.totals.exposures[group]
    for column in range(len(counts)):
        shape = margin.prior.shape + np.int32(counts[column])
        mean = shape / (margin.prior.rate + exposures[column])
        log_mean = vector_log(mean)
        log_means[column] = log_mean + SAFETY * (abs(log_mean) + 1.0)
        means[column], shapes[column] = mean, shape


@inner_kernel
def look_ahead(bounds: Bounds, margin: Margin, order: Ints, done: int) -> None:
    """Prepare for the next few entities of a sweep, after `done` of them."""
    if bounds.is_wide and done % TILE == 0:
        bound_tile(bounds.linear, margin, order[done : done + TILE])


@inner_kernel
def fill_bounds(bounds: Bounds, margin: Margin, entity: int) -> None:
    """For each group and for a new one. Where single precision overflows, the bound is NaN."""
    n_candidates, n_columns = margin.occupied[0] + 1, margin.entities.counts.shape[1]
    counts, exposures, values = bounds.entity[0], bounds.entity[1], bounds.values
    load_entity(margin, entity, counts, exposures)
    if bounds.is_wide:
        slot = TILE - 1
        while slot >= 0 and bounds.linear.entities[slot] != entity:
            slot -= 1
        for group in range(n_candidates):
            values[group] = bounds.linear.values[slot, group] if slot >= 0 else np.inf
        return
    length = n_candidates if n_candidates < LANES // 4 else padded(n_candidates)
    for group in range(length):
        values[group] = 0.0
    for column in range(n_columns):
        count, exposure = counts[column], exposures[column]
        for group in range(length):
            values[group] += _term(bounds, column, group, count, exposure)


@inner_kernel
def is_ruled_out(bounds: Bounds, group: int, level: float) -> bool:
    """Whether the entity of `fill_bounds` surely fits the group no better than `level`."""
    if bounds.is_wide and not bounds.values[group] <= level:
        total = np.float32(0.0)
        for column in range(bounds.entity.shape[1]):
            count, exposure = bounds.entity[0, column], bounds.entity[1, column]
            total += _term(bounds, group, column, count, exposure)
        bounds.values[group] = total
    return bool(bounds.values[group] <= level)


@inner_kernel
def least_own_fit(bounds: Bounds, own: int) -> float:
    """A lower bound on how well the entity of `fill_bounds` fits the rest of its own group.

    With A and u of the whole group, and w and v at most A / 2, a column gives at least
    w log u - v - 2 ((w - v)^2 + w) / A, as digamma(t) > log t - 1 / t.
    """
    total, too_large = np.float32(0.0), False
    for column in range(bounds.entity.shape[1]):
        count, log_mean = bounds.entity[0, column], bounds.log_means[own, column]
        expected = bounds.entity[1, column] * bounds.means[own, column]
        gap, curvature = count - expected, np.float32(2 + 4 * SAFETY) / bounds.shapes[own, column]
        too_large |= (count + expected) * curvature > np.float32(1)
        total += count * (log_mean - np.float32(3 * SAFETY) * (abs(log_mean) + np.float32(1)))
        total -= np.float32(1 + SAFETY) * expected + curvature * (gap * gap + count)
    return -np.inf if too_large else float(total)


@inner_kernel
def _term(bounds: Bounds, row: int, at: int, count: np.float32, exposure: np.float32) -> np.float32:
    expected = exposure * bounds.means[row, at]
    gap, q = count - expected, bounds.shapes[row, at] + expected
    p_and_2q = np.float32(3) * q + gap
    first_order = count * bounds.log_means[row, at] - np.float32(1 - SAFETY) * expected
    rest = gap * gap * p_and_2q / (q * (p_and_2q + gap))
    return np.float32(first_order + np.float32(0.5 + SAFETY) * rest)
