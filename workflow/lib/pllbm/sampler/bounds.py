"""Cheap upper bounds on how well an entity fits each group, which spare a sweep most of its logs.

In one column, let a group have A = a + count and mean strength u = A / (b + exposure), and let
an entity have count w, exposure s and expected count v = s u. Then

    log M(group with the entity) - log M(group)
        <= w log u - v + (A + w) log((A + w) / (A + v)) - (w - v)    as digamma(t) < log t
        <= w log u - v + (w - v)^2 / (2 A).

That is four multiply-adds, in single precision, with each term moved up by more than its rounding.
"""

from typing import NamedTuple

import numpy as np

from pllbm.arrays import Floats
from pllbm.compiled import inner_kernel, kernel
from pllbm.model.logarithm import vector_log
from pllbm.sampler.margin import Margin

_SAFETY = 1e-4
# Loops are padded to whole vectors of this many values, as a remainder would run one by one.
_LANES = 32


class Bounds(NamedTuple):
    """The longer direction lies innermost: the terms are groups by columns only if `is_wide`."""

    is_wide: bool
    log_means: Floats
    means: Floats
    curvatures: Floats  # 1 / (2 A)
    entity: Floats  # its counts and its exposures
    values: Floats  # the result, for each group


@kernel
def make_bounds(margin: Margin) -> Bounds:
    capacity, n_columns = margin.totals.counts.shape
    is_wide = n_columns >= max(_LANES // 2, margin.occupied[0] // 2)
    shape = (capacity, _padded(n_columns)) if is_wide else (n_columns, _padded(capacity))
    terms = np.zeros((3, *shape), np.float32)
    entity, values = (
        np.zeros((2, _padded(n_columns)), np.float32),
        np.zeros(_padded(capacity), np.float32),
    )
    bounds = Bounds(is_wide, terms[0], terms[1], terms[2], entity, values)
    for group in range(margin.occupied[0] + 1):
        refresh_bound(bounds, margin, group)
    return bounds


@inner_kernel
def refresh_bound(bounds: Bounds, margin: Margin, group: int) -> None:
    if bounds.is_wide:
        _fill_terms(
            margin, group, bounds.log_means[group], bounds.means[group], bounds.curvatures[group]
        )
    else:
        _fill_terms(
            margin,
            group,
            bounds.log_means[:, group],
            bounds.means[:, group],
            bounds.curvatures[:, group],
        )


@inner_kernel
def _fill_terms(
    margin: Margin, group: int, log_means: Floats, means: Floats, curvatures: Floats
) -> None:
    counts, exposures = margin.totals.counts[group], margin.totals.exposures[group]
    for column in range(len(counts)):
        shape = margin.prior.shape + np.int32(counts[column])
        mean = shape / (margin.prior.rate + exposures[column])
        log_mean = vector_log(mean)
        log_means[column] = log_mean + _SAFETY * (abs(log_mean) + 1.0)
        means[column] = mean
        curvatures[column] = (0.5 + _SAFETY) / shape


@inner_kernel
def fill_bounds(bounds: Bounds, margin: Margin, entity: int) -> None:
    """For each group and for a new one. Where single precision overflows, the bound is NaN."""
    n_candidates, n_columns = margin.occupied[0] + 1, margin.entities.counts.shape[1]
    counts, exposures, values = bounds.entity[0], bounds.entity[1], bounds.values
    for column in range(n_columns):
        counts[column] = np.int32(margin.entities.counts[entity, column])
        exposures[column] = margin.entities.exposures[entity, column]
    if bounds.is_wide:
        for group in range(n_candidates):
            total = np.float32(0.0)
            for column in range(len(counts)):
                total += _term(bounds, group, column, counts[column], exposures[column])
            values[group] = total
        return
    length = n_candidates if n_candidates < _LANES // 2 else _padded(n_candidates)
    for group in range(length):
        values[group] = 0.0
    for column in range(n_columns):
        count, exposure = counts[column], exposures[column]
        for group in range(length):
            values[group] += _term(bounds, column, group, count, exposure)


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
        gap, curvature = count - expected, bounds.curvatures[own, column]
        too_large |= (count + expected) * curvature > np.float32(0.25)
        total += count * (log_mean - np.float32(3 * _SAFETY) * (abs(log_mean) + np.float32(1)))
        total -= np.float32(1 + _SAFETY) * expected + np.float32(4) * curvature * (
            gap * gap + count
        )
    return -np.inf if too_large else float(total)


@inner_kernel
def _term(bounds: Bounds, row: int, at: int, count: np.float32, exposure: np.float32) -> np.float32:
    expected = exposure * bounds.means[row, at]
    gap = count - expected
    first_order = count * bounds.log_means[row, at] - np.float32(1 - _SAFETY) * expected
    return np.float32(first_order + gap * gap * bounds.curvatures[row, at])


@inner_kernel
def _padded(length: int) -> int:
    return (length + _LANES - 1) // _LANES * _LANES
