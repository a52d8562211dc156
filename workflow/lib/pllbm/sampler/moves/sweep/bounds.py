"""Upper bounds on how well an entity fits each group, which spare a sweep most of its logs.

A rough bound is found for all groups at once: by a matrix product in a wide table, and from the
leading columns in a table with many groups. Those that it leaves in doubt get the close bound.
"""

from typing import NamedTuple

import numpy as np

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.sampler.margin import Margin
from pllbm.sampler.moves.sweep.close_bounds import LANES, fill_terms, load_entity, most_fit, padded
from pllbm.sampler.moves.sweep.leading_bounds import (
    LeadingBounds,
    bound_by_leading,
    copy_leading_terms,
    make_leading_bounds,
)
from pllbm.sampler.moves.sweep.linear_bounds import (
    TILE,
    LinearBounds,
    bound_tile,
    copy_from_tile,
    make_linear_bounds,
    refresh_slopes,
)


class Bounds(NamedTuple):
    is_wide: bool
    is_rough: bool  # whether the close bound can improve on the first
    linear: LinearBounds
    leading: LeadingBounds
    terms: Floats  # of the close bound, for each group
    entity: Floats  # its counts and its exposures
    values: Floats  # the result, for each group


@kernel
def make_bounds(margin: Margin) -> Bounds:
    capacity, n_columns = len(margin.sizes), margin.totals.counts.shape[1]
    # The bounds for wide tables hold only for whole counts.
    is_wide = n_columns >= max(LANES // 2, margin.occupied[0] // 2) and margin.prior.count_unit == 1
    leading = make_leading_bounds(margin, 0 if is_wide else n_columns)
    is_rough = len(leading.columns) < n_columns
    width = padded(n_columns) if is_rough else n_columns
    bounds = Bounds(
        is_wide,
        is_rough,
        make_linear_bounds(margin, n_columns if is_wide else 0),
        leading,
        np.empty((capacity, 3, width), np.float32),
        np.zeros((2, width), np.float32),
        np.zeros(padded(capacity), np.float32),
    )
    for group in range(margin.occupied[0] + 1):
        refresh_bound(bounds, margin, group)
    return bounds


@inner_kernel
def refresh_bound(bounds: Bounds, margin: Margin, group: int) -> None:
    fill_terms(margin, group, bounds.terms[group])
    if bounds.is_wide:
        refresh_slopes(bounds.linear, margin, group)
    else:
        copy_leading_terms(bounds.leading, group, bounds.terms[group])


@inner_kernel
def look_ahead(bounds: Bounds, margin: Margin, order: Ints, done: int) -> None:
    """Prepare for the next few entities of a sweep, after `done` of them."""
    if bounds.is_wide and done % TILE == 0:
        bound_tile(bounds.linear, margin, order[done : done + TILE])


@inner_kernel
def fill_bounds(bounds: Bounds, margin: Margin, entity: int) -> None:
    """Bound the entity's fit to each group and to a new one. An overflow gives NaN."""
    if bounds.is_rough:
        load_entity(margin, entity, bounds.entity[0], bounds.entity[1])
    if bounds.is_wide:
        copy_from_tile(bounds.linear, entity, bounds.values[: margin.occupied[0] + 1])
    else:
        bound_by_leading(bounds.leading, margin, entity, bounds.values)


@inner_kernel
def is_ruled_out(bounds: Bounds, group: int, level: float) -> bool:
    """Whether the entity of `fill_bounds` surely fits the group no better than `level`."""
    if bounds.is_rough and not bounds.values[group] <= level:
        bounds.values[group] = most_fit(bounds.terms[group], bounds.entity)
    return bool(bounds.values[group] <= level)


@inner_kernel
def list_doubtful(bounds: Bounds, n_candidates: int, level: float, doubtful: Ints) -> int:
    """List the groups whose present bounds exceed `level`, and return how many they are."""
    values, length = bounds.values, np.uint64(0)
    for group in range(n_candidates):
        # With no branch, as the processor could not predict it.
        doubtful[length] = group
        length += np.uint64(not values[group] <= level)
    return int(np.int64(length))
