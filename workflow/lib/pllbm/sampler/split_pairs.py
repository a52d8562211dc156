"""Pairs of entities from one group, with weight exp(min(kappa_s * distance, B)).

Listing the pairs is quadratic in the size of a group. But no two members lie further apart than
the sum of their distances from the group's centre. That bounds a pair's weight by a product of
one factor for each member, and pairs can be drawn by such products, and totalled, in linear time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats, Ints
from pllbm.compiled import inner_kernel, kernel
from pllbm.sampler.choice import pick
from pllbm.sampler.profiles import distance

_REJECTION_TRIES = 32


class SplitWeights(NamedTuple):
    kappa: float
    cap: float
    # With more entities than this, the bound itself is the weight, and no pairs are ever listed.
    most_listed: int = 4096


@kernel
def draw_split_pair(
    labels: Ints, sizes: Ints, profiles: Floats, weights: SplitWeights, rng: Generator
) -> tuple[int, int, float]:
    """An unordered pair, and a lower bound on its log probability."""
    factors = _bounding_factors(labels, sizes, profiles, weights)
    bounds = _product_totals(labels, factors)
    partners = np.empty(len(labels))
    for _ in range(_REJECTION_TRIES):
        first = pick(bounds, len(labels), rng.random())
        for other in range(first):
            partners[other] = factors[other] if labels[other] == labels[first] else 0.0
        second = pick(partners, first, rng.random())
        log_bound = math.log(factors[first] * factors[second])
        if len(labels) > weights.most_listed:
            return first, second, log_bound - math.log(bounds.sum())
        if rng.random() < math.exp(_log_weight(profiles, first, second, weights) - log_bound):
            break
    else:
        # The bound is loose here, as when two outliers lie close together.
        first = pick(_listed_totals(labels, profiles, weights), len(labels), rng.random())
        _fill_partners(labels, profiles, weights, first, partners)
        second = pick(partners, first, rng.random())
    return first, second, _log_weight(profiles, first, second, weights) - math.log(bounds.sum())


@kernel
def log_split_pair_probability(
    labels: Ints, sizes: Ints, profiles: Floats, weights: SplitWeights, first: int, second: int
) -> float:
    if len(labels) > weights.most_listed:
        factors = _bounding_factors(labels, sizes, profiles, weights)
        return math.log(factors[first] * factors[second] / _product_totals(labels, factors).sum())
    total = _listed_totals(labels, profiles, weights).sum()
    return _log_weight(profiles, first, second, weights) - math.log(total)


@inner_kernel
def _log_weight(profiles: Floats, first: int, second: int, weights: SplitWeights) -> float:
    return min(weights.kappa * distance(profiles, first, profiles, second), weights.cap)


@kernel
def _bounding_factors(labels: Ints, sizes: Ints, profiles: Floats, weights: SplitWeights) -> Floats:
    centres = np.zeros((labels.max() + 1, profiles.shape[1]))
    for entity, group in enumerate(labels):
        share = 1.0 / sizes[group]
        for column in range(profiles.shape[1]):
            centres[group, column] += share * profiles[entity, column]
    factors = np.empty(len(labels))
    for entity, group in enumerate(labels):
        radius = distance(profiles, entity, centres, group)
        factors[entity] = math.exp(min(weights.kappa * radius, weights.cap))
    return factors


@kernel
def _product_totals(labels: Ints, factors: Floats) -> Floats:
    """Each entity's total bound over its pairs with earlier members of its group."""
    earlier, totals = np.zeros(len(labels)), np.empty(len(labels))
    for entity, group in enumerate(labels):
        totals[entity] = factors[entity] * earlier[group]
        earlier[group] += factors[entity]
    return totals


@kernel
def _listed_totals(labels: Ints, profiles: Floats, weights: SplitWeights) -> Floats:
    """Each entity's total weight over its pairs with earlier members of its group."""
    partners, totals = np.empty(len(labels)), np.empty(len(labels))
    for entity in range(len(labels)):
        totals[entity] = _fill_partners(labels, profiles, weights, entity, partners)
    return totals


@inner_kernel
def _fill_partners(
    labels: Ints, profiles: Floats, weights: SplitWeights, entity: int, partners: Floats
) -> float:
    total = 0.0
    for other in range(entity):
        partners[other] = 0.0
        if labels[other] == labels[entity]:
            partners[other] = math.exp(_log_weight(profiles, entity, other, weights))
            total += partners[other]
    return total
