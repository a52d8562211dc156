"""Upper bounds on an entity's fit to each group that are one matrix product.

In one column, let a group have A = a + count and B = b + exposure. Let an entity have count w and
exposure s, which are at most W and S. As log is concave, and log(1 + t) >= 2t / (2 + t),

    log M(group with the entity) - log M(group)
        <= w log((A + (W - 1) / 2) / B) - s A / (B + S / 2).

It is close where a group holds far more than any one entity, as a cluster of assessors does.
"""

from typing import NamedTuple

import numpy as np

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.logarithm import vector_log
from pllbm.sampler.margin import Margin
from pllbm.sampler.moves.sweep.close_bounds import SAFETY, load_entity, padded

# So many entities are bounded at once, which share each load of a group's slopes.
TILE = 16
# The product goes through this many values at a time, so that the tile stays in the fastest cache.
_STRIP = 512
# Slopes and exposures below this stay finite in single precision.
_LARGEST = 1e30


class LinearBounds(NamedTuple):
    """The matrix product's arrays. `slopes` and `rows` hold counts' terms, then exposures'."""

    slopes: Floats  # a row for each group
    entities: Ints  # those of the present tile
    rows: Floats  # their counts and exposures
    values: Floats  # their bounds, for each group


@kernel
def make_linear_bounds(margin: Margin, n_columns: int) -> LinearBounds:
    """Make room for linear bounds on `n_columns`, which is 0 where they are not used."""
    capacity, width = len(margin.sizes) + 1, 2 * padded(n_columns)
    return LinearBounds(
        np.zeros((capacity, width), np.float32),
        np.full(TILE, -1),
        np.zeros((TILE, width), np.float32),
        np.zeros((TILE, capacity), np.float32),
    )


@inner_kernel
def refresh_slopes(linear: LinearBounds, margin: Margin, group: int) -> None:
    """Recompute a group's slopes, and void the present tile's bounds for that group."""
    most_counts, most_exposures = margin.totals.counts[-1], margin.totals.exposures[-1]
    counts, exposures = margin.totals.counts[group], margin.totals.exposures[group]
    half = linear.slopes.shape[1] // 2
    of_counts, of_exposures = linear.slopes[group, :half], linear.slopes[group, half:]
    for column in range(len(most_counts)):
        shape = margin.prior.shape + np.int32(counts[column])
        rate = margin.prior.rate + exposures[column]
        most_count = max(float(np.int32(most_counts[column])), 1.0)
        slope = vector_log((shape + 0.5 * (most_count - 1.0)) / rate)
        of_counts[column] = slope + SAFETY * (abs(slope) + 1.0)
        mean = min(float(shape / (rate + 0.5 * most_exposures[column])), _LARGEST)
        of_exposures[column] = (SAFETY - 1.0) * mean * (most_exposures[column] < _LARGEST)
    for slot in range(TILE):
        linear.values[slot, group] = np.inf


@inner_kernel
def bound_tile(linear: LinearBounds, margin: Margin, entities: Ints) -> None:
    """Bound up to `TILE` entities against every group, and a new one."""
    half = linear.rows.shape[1] // 2
    for slot in range(len(entities)):
        linear.entities[slot] = entities[slot]
        for group in range(margin.occupied[0] + 1):
            linear.values[slot, group] = 0.0
        load_entity(margin, entities[slot], linear.rows[slot, :half], linear.rows[slot, half:])
    for first in range(0, 2 * half, _STRIP):
        for slot in range(0, len(entities), 4):
            for group in range(0, margin.occupied[0] + 1, 2):
                _add_two_groups(linear, slot, group, first, min(first + _STRIP, 2 * half))


@inner_kernel
def _add_two_groups(linear: LinearBounds, slot: int, group: int, first: int, end: int) -> None:
    """Add a strip's products of four entities and two groups, in sums that stay in registers."""
    rows, values, slopes = linear.rows[slot:], linear.values[slot:], linear.slopes
    a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = np.float32(0.0)
    for at in range(np.uint64(first), np.uint64(end)):
        a, b = slopes[group, at], slopes[group + 1, at]
        a0, b0 = a0 + a * rows[0, at], b0 + b * rows[0, at]
        a1, b1 = a1 + a * rows[1, at], b1 + b * rows[1, at]
        a2, b2 = a2 + a * rows[2, at], b2 + b * rows[2, at]
        a3, b3 = a3 + a * rows[3, at], b3 + b * rows[3, at]
    for row, (sum_a, sum_b) in enumerate(((a0, b0), (a1, b1), (a2, b2), (a3, b3))):
        values[row, group] += sum_a
        values[row, group + 1] += sum_b


@inner_kernel
def copy_from_tile(linear: LinearBounds, entity: int, values: Floats) -> None:
    """Copy an entity's bounds into `values`. They are infinite if it is not in the tile."""
    slot = TILE - 1
    while slot >= 0 and linear.entities[slot] != entity:
        slot -= 1
    for group in range(len(values)):
        values[group] = linear.values[slot, group] if slot >= 0 else np.inf
