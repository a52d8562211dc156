"""A partition of one margin, scored with the strengths integrated out."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from pllbm.arrays import Floats, Ints
from pllbm.compiled import inner_kernel, kernel
from pllbm.model.likelihood import CANCELLATION
from pllbm.model.logarithm import vector_log
from pllbm.model.prior import log_new_group_odds, strength_rate
from pllbm.sampler.statistics import Table, add_row, clear_row


class Prior(NamedTuple):
    """One margin's prior, with look-up tables for the log-gamma terms of whole numbers."""

    shape: float
    rate: float
    gamma: float
    count_terms: Floats  # log(b^a Gamma(a + count) / Gamma(a))
    log_factorials: Floats


def tabulate_prior(shape: float, gamma: float, n_choices: int, n_entities: int) -> Prior:
    rate = strength_rate(shape)
    count_terms = gammaln(shape + np.arange(n_choices + 1)) - gammaln(shape) + shape * np.log(rate)
    return Prior(shape, rate, gamma, count_terms, gammaln(np.arange(1.0, n_entities + 3)))


class Margin(NamedTuple):
    """Entities in groups 0 to H - 1. Row H of the groups' arrays is always an empty group."""

    entities: Table
    prior: Prior
    labels: Ints
    sizes: Ints
    totals: Table
    scores: Floats  # log M of each group
    occupied: Ints  # holds H, in an array so that moves can change it


@inner_kernel
def joined_score(one: Table, row: int, other: Table, other_row: int, prior: Prior) -> float:
    """log M of two rows taken as one group.

    log M = sum over columns of log(b^a Gamma(a + W) / Gamma(a)) - (a + W) log(b + S),
    for counts W and exposures S.
    """
    score = 0.0
    for column in range(one.counts.shape[1]):
        count = one.counts[row, column] + other.counts[other_row, column]
        exposure = one.exposures[row, column] + other.exposures[other_row, column]
        score += prior.count_terms[count]
        score -= (prior.shape + np.int32(count)) * vector_log(prior.rate + exposure)
    return score


@kernel
def gather(entities: Table, labels: Ints, prior: Prior) -> Margin:
    """Total the entities by `labels`, which the result shares."""
    n_groups = labels.max() + 1
    # Room for every entity to be alone. Rows that are never used are never touched.
    shape = (len(labels) + 1, entities.counts.shape[1])
    totals = Table(np.empty(shape, np.uint32), np.empty(shape))
    sizes, scores = np.zeros(shape[0], np.int64), np.zeros(shape[0])
    margin = Margin(entities, prior, labels, sizes, totals, scores, np.full(1, n_groups, np.int64))
    for group in range(n_groups + 1):
        clear_row(totals, group)
    for entity, group in enumerate(labels):
        add_row(totals, group, entities, entity)
        sizes[group] += 1
    for group in range(n_groups):
        scores[group] = joined_score(totals, group, totals, n_groups, prior)
    return margin


@inner_kernel
def remove(margin: Margin, entity: int) -> None:
    """Take an entity out of its group. The last group takes the place of one that empties."""
    group, n_groups = margin.labels[entity], margin.occupied[0]
    totals, entities = margin.totals, margin.entities
    margin.labels[entity] = -1
    margin.sizes[group] -= 1
    if margin.sizes[group] == 0:
        _close(margin, group)
        return
    cancelled = False
    for column in range(totals.counts.shape[1]):
        removed = entities.exposures[entity, column]
        totals.counts[group, column] -= entities.counts[entity, column]
        totals.exposures[group, column] -= removed
        cancelled |= totals.exposures[group, column] + margin.prior.rate < CANCELLATION * removed
    if cancelled:
        clear_row(totals, group)
        for member in range(len(margin.labels)):
            if margin.labels[member] == group:
                add_row(totals, group, entities, member)
    margin.scores[group] = joined_score(totals, group, totals, n_groups, margin.prior)


@inner_kernel
def _close(margin: Margin, group: int) -> None:
    last = margin.occupied[0] - 1
    if group != last:
        clear_row(margin.totals, group)
        add_row(margin.totals, group, margin.totals, last)
        margin.sizes[group], margin.scores[group] = margin.sizes[last], margin.scores[last]
        for entity in range(len(margin.labels)):
            if margin.labels[entity] == last:
                margin.labels[entity] = group
    clear_row(margin.totals, last)
    margin.sizes[last], margin.scores[last] = 0, 0.0
    margin.occupied[0] = last


@inner_kernel
def insert(margin: Margin, entity: int, group: int, score: float) -> None:
    """Put a removed entity in a group, whose log M then is `score`. Group H opens a new one."""
    add_row(margin.totals, group, margin.entities, entity)
    margin.labels[entity], margin.scores[group] = group, score
    margin.sizes[group] += 1
    if group == margin.occupied[0]:
        margin.occupied[0] += 1
        clear_row(margin.totals, group + 1)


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
