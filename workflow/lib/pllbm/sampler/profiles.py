"""The standardised strength profiles that the informed anchors compare."""

import math

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats
from pllbm.compiled import inner_kernel, kernel
from pllbm.model.logarithm import vector_log
from pllbm.sampler.choice import draw_below, draw_distinct_pair
from pllbm.sampler.margin import Prior
from pllbm.sampler.statistics import Table

# The medians are estimated from this many entities, and this many pairs. The samples do not
# depend on the partition, so the move stays exact.
_SAMPLE = 127


@kernel
def strength_profiles(entities: Table, prior: Prior, rng: Generator) -> Floats:
    """log((a + count) / (b + exposure)), with each column divided by its MAD.

    The whole is then scaled so that the median distance between two rows is 1.
    """
    n_entities, n_columns = entities.counts.shape
    profiles = np.empty((n_entities, n_columns))
    _fill_log_means(entities, prior, profiles)
    rows = np.arange(min(n_entities, _SAMPLE))
    if n_entities > _SAMPLE:
        for index in range(_SAMPLE):
            rows[index] = draw_below(n_entities, rng)
    factors, values = np.empty(n_columns), np.empty(len(rows))
    for column in range(n_columns):
        for index, row in enumerate(rows):
            values[index] = profiles[row, column]
        factors[column] = 1.0 / _spread(values)
    _scale_columns(profiles, factors)

    distances = np.empty(_SAMPLE)
    for index in range(_SAMPLE):
        first, second = draw_distinct_pair(n_entities, rng)
        distances[index] = distance(profiles, first, profiles, second)
    typical = _median(distances)
    if typical > 0.0:
        factors[:] = 1.0 / typical
        _scale_columns(profiles, factors)
    return profiles


@inner_kernel
def distance(one: Floats, row: int, other: Floats, other_row: int) -> float:
    total = 0.0
    for column in range(one.shape[1]):
        total += (one[row, column] - other[other_row, column]) ** 2
    return math.sqrt(total)


@inner_kernel
def _fill_log_means(entities: Table, prior: Prior, profiles: Floats) -> None:
    for row in range(profiles.shape[0]):
        for column in range(profiles.shape[1]):
            count, exposure = entities.counts[row, column], entities.exposures[row, column]
            profiles[row, column] = vector_log((prior.shape + count) / (prior.rate + exposure))


@inner_kernel
def _scale_columns(profiles: Floats, factors: Floats) -> None:
    for row in range(profiles.shape[0]):
        for column in range(profiles.shape[1]):
            profiles[row, column] *= factors[column]


@kernel
def _spread(values: Floats) -> float:
    """The MAD; if that is zero, the standard deviation; if that is too, one. Spoils `values`."""
    centre = _median(values)
    total = squares = 0.0
    for index in range(len(values)):
        deviation = values[index] - centre
        total, squares = total + deviation, squares + deviation**2
        values[index] = abs(deviation)
    mad = _median(values)
    if mad > 0.0:
        return mad
    variance = (squares - total**2 / len(values)) / (len(values) - 1)
    return math.sqrt(variance) if variance > 0.0 else 1.0


@kernel
def _median(values: Floats) -> float:
    return float(np.median(values))
