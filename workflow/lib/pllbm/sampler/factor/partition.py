"""The moves of a partition into clouds, given its rows. Both margins make them."""

import math

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from pllbm.model.factor.clouds import (
    Clouds,
    Tallies,
    change_cloud,
    fit_clouds,
    log_density_in,
    log_evidences,
    tally_rows,
)
from pllbm.model.prior import log_new_group_odds
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.random_choices import exponentiate, pick

# A sweep has room to open this many groups, before it must make more.
_SPARE_GROUPS = 4


def sweep(
    rows: Floats, labels: Ints, typical: Floats, gamma: float, entities: Ints, uniforms: Floats
) -> Ints:
    """The labels after a Gibbs update of each of these entities. A negative uniform is greedy."""
    labels, done = labels.copy(), 0
    while done < len(entities):
        clouds = fit_clouds(tally_rows(rows, labels, _SPARE_GROUPS + 1), typical)
        done += _sweep(rows, labels, clouds, gamma, entities[done:], uniforms[done:])
        labels = without_gaps(labels)
    return labels


def without_gaps(labels: Ints) -> Ints:
    return np.asarray(np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - 1)[labels]


@kernel
def _sweep(
    rows: Floats, labels: Ints, clouds: Clouds, gamma: float, entities: Ints, uniforms: Floats
) -> int:
    """Update entities until only the last cloud is empty, and return how many that were."""
    sizes, prior = clouds.sizes, len(clouds.sizes) - 1
    weights, work = np.empty(len(sizes)), np.empty((2, rows.shape[1]))
    for turn, entity in enumerate(entities):
        row, own, n_groups, spare = rows[entity], labels[entity], 0, -1
        for group in range(prior):
            others = sizes[group] - (group == own)
            weights[group] = -np.inf
            if others > 0:
                fit = log_density_in(clouds, group, row, group == own, work)
                weights[group], n_groups = fit + math.log(others + 1), n_groups + 1
            elif spare != own:
                spare = group
        if spare < 0:
            return turn
        weights[spare] = log_density_in(clouds, prior, row, False, work)
        weights[spare] += log_new_group_odds(len(labels), n_groups, gamma)
        exponentiate(weights, prior)
        chosen = (
            pick(weights, prior, uniforms[turn]) if uniforms[turn] >= 0 else _best(weights[:prior])
        )
        if chosen != own:
            change_cloud(clouds, own, row, -1, work)
            change_cloud(clouds, chosen, row, 1, work)
            labels[entity] = chosen
    return len(entities)


@inner_kernel
def _best(weights: Floats) -> int:
    best = 0
    for group in range(len(weights)):
        if weights[group] > weights[best]:
            best = group
    return best


def split_or_merge(
    rows: Floats, labels: Ints, typical: Floats, gamma: float, tally: Ints, rng: Generator
) -> Ints:
    """One proposal to split the group of two random entities, or to merge their two groups.

    A split places the others one by one, each given those before it (Dahl and Newcomb, 2022,
    Journal of Statistical Computation and Simulation 92).
    """
    order = rng.permutation(len(labels))
    one, other = labels[order[:2]].tolist()
    members = order[(labels[order] == one) | (labels[order] == other)]
    is_split, sides, own = one == other, (labels[members] != one).astype(np.int32), rows[members]
    n_groups, least = int(labels.max()) + is_split, -rng.standard_exponential()

    def log_chance() -> float:
        empty = fit_clouds(tally_rows(own[:0], sides[:0], 2), typical)
        return allocate(own, sides, empty, rng.random(len(own) * is_split))

    def gain() -> float:
        apart = tally_rows(own, sides)
        for part in apart:
            part[2] = part[0] + part[1]
        terms = log_group_terms(apart, typical)
        return float(terms @ [1, 1, -1] + log_new_group_odds(len(labels), n_groups, gamma))

    if is_split:
        is_accepted = -log_chance() + gain() > least
    else:
        # No chance exceeds one, so most merges are refused without finding it.
        is_accepted = (log_odds := -gain()) > least and log_odds + log_chance() > least
    tally[int(not is_split)] += 1, is_accepted
    if not is_accepted:
        return labels
    labels = labels.copy()
    labels[members[sides == 1]] = n_groups if is_split else one
    return without_gaps(labels)


def log_group_terms(tallies: Tallies, typical: Floats) -> Floats:
    """Each group's term in a partition's log posterior, beside the one for their number."""
    return np.asarray(log_evidences(tallies, typical) + gammaln(tallies.sizes + 1))


@kernel
def allocate(rows: Floats, sides: Ints, clouds: Clouds, uniforms: Floats) -> float:
    """The log chance of placing the rows on these sides, which are drawn if there are `uniforms`.

    The first two rows each open one of the two empty `clouds`.
    """
    log_chance, work, fits = 0.0, np.empty((2, rows.shape[1])), np.empty(2)
    for turn in range(len(rows)):
        if turn < 2:
            sides[turn] = turn
        else:
            for side in range(2):
                fit = log_density_in(clouds, side, rows[turn], False, work)
                fits[side] = fit + math.log(clouds.sizes[side] + 1)
            total = max(fits[0], fits[1]) + math.log1p(math.exp(-abs(fits[0] - fits[1])))
            if len(uniforms):
                sides[turn] = uniforms[turn] < math.exp(fits[1] - total)
            log_chance += fits[sides[turn]] - total
        change_cloud(clouds, sides[turn], rows[turn], 1, work)
    return log_chance
