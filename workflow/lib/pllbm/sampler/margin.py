"""A partition of one margin, scored with the strengths integrated out.

A margin is the assessors or the items, and an entity is one of them. Given the latent times, the
posterior of a partition is its Gnedin prior times M of each group (the paper's (18) and (S.12)):

    log M = sum over columns of log(b^a Gamma(a + W) / Gamma(a)) - (a + W) log(b + S),

where W and S are the group's total count and exposure in a column, and strengths are Gamma(a, b).
"""

from typing import NamedTuple

import numpy as np

from pllbm.model.likelihood import CANCELLATION
from pllbm.model.prior import log_new_group_odds
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.logarithm import vector_log
from pllbm.sampler.margin_prior import Prior, amount
from pllbm.sampler.tables import Table, add_row, clear_row, raise_row


class Margin(NamedTuple):
    """A partition into groups 0 to H - 1, with their totals. Row H is always an empty group.

    A last row of the totals holds each column's largest count and exposure, for the sweep's bounds.
    """

    entities: Table
    prior: Prior
    labels: Ints
    sizes: Ints
    totals: Table
    scores: Floats  # log M of each group
    losses: Floats  # how much subtraction may have magnified each group's rounding errors
    occupied: Ints  # holds H, in an array so that moves can change it
    surprise: Floats  # holds about -log P of the last sweep's choices, for the search


@inner_kernel
def cell_score(count: int, exposure: float, prior: Prior) -> float:
    """One column's term of log M."""
    return float(prior.count_terms[np.uint32(count)] - rate_term(count, exposure, prior))


@inner_kernel
def rate_term(count: int, exposure: float, prior: Prior) -> float:
    """The term (a + W) log(b + S) of one column's log M."""
    return float((prior.shape + amount(count, prior)) * vector_log(prior.rate + exposure))


@inner_kernel
def joined_score(one: Table, row: int, other: Table, other_row: int, prior: Prior) -> float:
    """log M of two rows taken as one group."""
    score = 0.0
    for column in range(one.counts.shape[1]):
        count = one.counts[row, column] + other.counts[other_row, column]
        exposure = one.exposures[row, column] + other.exposures[other_row, column]
        score += cell_score(count, exposure, prior)
    return score


@kernel
def build_margin(entities: Table, labels: Ints, prior: Prior) -> Margin:
    """Total the entities by `labels`, which the result shares."""
    n_groups = labels.max() + 1
    # A sweep that runs out of spare rows builds the margin again.
    capacity = n_groups + n_groups // 4 + 8
    shape = capacity + 1, entities.counts.shape[1]
    totals = Table(np.empty(shape, np.uint32), np.empty(shape))
    sizes, scores = np.zeros(capacity, np.int64), np.zeros(capacity)
    losses, occupied = np.ones(capacity), np.zeros(1, np.int64)
    occupied[0] = n_groups
    margin = Margin(entities, prior, labels, sizes, totals, scores, losses, occupied, np.zeros(1))
    for group in range(n_groups + 1):
        clear_row(totals, group)
    clear_row(totals, capacity)
    _total_up(margin)
    return margin


@inner_kernel
def _total_up(margin: Margin) -> None:
    n_groups = margin.occupied[0]
    for entity in range(len(margin.labels)):
        add_row(margin.totals, margin.labels[entity], margin.entities, entity)
        raise_row(margin.totals, len(margin.sizes), margin.entities, entity)
        margin.sizes[margin.labels[entity]] += 1
    for group in range(n_groups):
        _add_group_rates(margin, group, group)
        margin.scores[group] = joined_score(
            margin.totals, group, margin.totals, n_groups, margin.prior
        )


@inner_kernel
def score_without(margin: Margin, entity: int) -> float:
    """log M of the entity's group without it."""
    group, prior = margin.labels[entity], margin.prior
    totals, entities = margin.totals, margin.entities
    score, cancelled = 0.0, False
    for column in range(totals.counts.shape[1]):
        count = totals.counts[group, column] - entities.counts[entity, column]
        removed = entities.exposures[entity, column]
        exposure = totals.exposures[group, column] - removed
        cancelled |= exposure + prior.rate < CANCELLATION * removed
        score += cell_score(count, exposure, prior)
    if cancelled:
        empty = margin.occupied[0]
        _sum_members(margin, group, entity, empty + 1)
        return joined_score(totals, empty + 1, totals, empty, prior)
    return score


@inner_kernel
def _sum_members(margin: Margin, group: int, excluded: int, target: int) -> None:
    clear_row(margin.totals, target)
    for member in range(len(margin.labels)):
        if margin.labels[member] == group and member != excluded:
            add_row(margin.totals, target, margin.entities, member)
    _add_group_rates(margin, group, target)


@inner_kernel
def _add_group_rates(margin: Margin, group: int, target: int) -> None:
    """Add the group's own prior rates to the exposures of row `target`, as they act alike."""
    for column in range(margin.prior.group_rates.shape[1]):
        margin.totals.exposures[target, column] += margin.prior.group_rates[group, column]


@inner_kernel
def relocate(margin: Margin, entity: int, group: int) -> None:
    """Move an entity. Group H opens a new one, and the last takes the place of one that empties."""
    own_group, totals, entities = margin.labels[entity], margin.totals, margin.entities
    if group == margin.occupied[0]:
        margin.occupied[0] += 1
        clear_row(totals, group + 1)
    margin.scores[group] = joined_score(totals, group, entities, entity, margin.prior)
    add_row(totals, group, entities, entity)
    margin.labels[entity] = group
    margin.sizes[group] += 1
    margin.sizes[own_group] -= 1
    if margin.sizes[own_group] == 0:
        _close(margin, own_group)
        return
    worst = 0.0
    for column in range(totals.counts.shape[1]):
        removed = entities.exposures[entity, column]
        totals.counts[own_group, column] -= entities.counts[entity, column]
        totals.exposures[own_group, column] -= removed
        worst = max(
            worst, removed / (max(totals.exposures[own_group, column], 0.0) + margin.prior.rate)
        )
    margin.losses[own_group] *= 1.0 + worst
    if margin.losses[own_group] * CANCELLATION > 1.0:
        _sum_members(margin, own_group, entity, own_group)
        margin.losses[own_group] = 1.0
    margin.scores[own_group] = joined_score(
        totals, own_group, totals, margin.occupied[0], margin.prior
    )


@inner_kernel
def _close(margin: Margin, group: int) -> None:
    last = margin.occupied[0] - 1
    if group != last:
        clear_row(margin.totals, group)
        add_row(margin.totals, group, margin.totals, last)
        margin.sizes[group], margin.scores[group] = margin.sizes[last], margin.scores[last]
        margin.losses[group] = margin.losses[last]
        for entity in range(len(margin.labels)):
            if margin.labels[entity] == last:
                margin.labels[entity] = group
    clear_row(margin.totals, last)
    margin.sizes[last], margin.scores[last] = 0, 0.0
    margin.occupied[0] = last


@inner_kernel
def log_size_odds(prior: Prior, size: int, other_size: int) -> float:
    """The Gnedin prior's n_h! terms: two groups of these sizes as one, against apart."""
    factorials = prior.log_factorials
    return float(factorials[size + other_size] - factorials[size] - factorials[other_size])


@inner_kernel
def merge_affinity(margin: Margin, group: int, other: int) -> float:
    """The part of `merge_gain` that differs between pairs of groups."""
    together = joined_score(margin.totals, group, margin.totals, other, margin.prior)
    sizes = log_size_odds(margin.prior, margin.sizes[group], margin.sizes[other])
    return float(together - margin.scores[group] - margin.scores[other] + sizes)


@inner_kernel
def merge_gain(margin: Margin, group: int, other: int) -> float:
    """The change in the collapsed log posterior from merging two groups."""
    one_more = log_new_group_odds(len(margin.labels), margin.occupied[0] - 1, margin.prior.gamma)
    return merge_affinity(margin, group, other) - one_more


@kernel
def relabel_by_first_appearance(labels: Ints) -> None:
    """Number the groups 0, 1, ... as they appear, so that equal partitions have equal labels."""
    renamed = np.full(labels.max() + 1, -1)
    n_groups = 0
    for entity, label in enumerate(labels):
        if renamed[label] < 0:
            renamed[label] = n_groups
            n_groups += 1
        labels[entity] = renamed[label]
