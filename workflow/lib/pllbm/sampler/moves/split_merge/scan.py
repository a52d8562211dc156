"""The restricted scan, which divides entities between two anchors in one recorded pass."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.sorting import stable_order
from pllbm.sampler.margin import Margin, joined_score, log_size_odds
from pllbm.sampler.moves.split_merge.profiles import distance
from pllbm.sampler.tables import Table, add_row, zero_table


class Division(NamedTuple):
    with_second: Ints  # the second anchor, and the entities that joined it
    log_probability: float  # of the scan's choices
    score: float  # log M of both sides, less the prior's preference for their union


@kernel
def visit_order(margin: Margin, profiles: Floats, first: int, second: int) -> Ints:
    """The other members of the anchors' groups.

    With profiles, those that most clearly side with one anchor come first; without, they come
    by index. Neither order depends on how the members are divided now.
    """
    labels = margin.labels
    members, count = np.empty(len(labels), np.int64), 0
    for entity, label in enumerate(labels):
        affected = label == labels[first] or label == labels[second]
        if affected and entity != first and entity != second:
            members[count] = entity
            count += 1
    if len(profiles) == 0:
        return members[:count]
    doubt = np.empty(count)
    for index in range(count):
        to_first = distance(profiles, members[index], profiles, first)
        doubt[index] = -abs(to_first - distance(profiles, members[index], profiles, second))
    order = stable_order(doubt)
    for index in range(count):
        order[index] = members[order[index]]
    return order


@kernel
def restricted_scan(
    margin: Margin, profiles: Floats, first: int, second: int, rng: Generator
) -> Division:
    """Give each member to a side, with weight (size + 1) M(side with the member) / M(side).

    This is the paper's (S.13). Anchors in one group get a random division. Anchors in two groups
    get the present one, with the probability that a scan would have restored it.
    """
    members = visit_order(margin, profiles, first, second)
    with_second = np.full(len(members) + 1, second, np.int64)
    sides = zero_table(2, margin.entities.counts.shape[1])
    size, log_probability, score = _scan(margin, members, first, sides, with_second, rng)
    return Division(with_second[:size], log_probability, score)


@inner_kernel
def _scan(
    margin: Margin, members: Ints, first: int, sides: Table, with_second: Ints, rng: Generator
) -> tuple[int, float, float]:
    entities, prior, labels, second = margin.entities, margin.prior, margin.labels, with_second[0]
    score_a = joined_score(sides, 0, entities, first, prior)
    score_b = joined_score(sides, 1, entities, second, prior)
    add_row(sides, 0, entities, first)
    add_row(sides, 1, entities, second)
    size_a = size_b = 1
    log_probability = 0.0
    for entity in members:
        joined_a = joined_score(sides, 0, entities, entity, prior)
        joined_b = joined_score(sides, 1, entities, entity, prior)
        log_odds = (
            joined_a
            - score_a
            - joined_b
            + score_b
            + prior.log_next[size_a]
            - prior.log_next[size_b]
        )
        log_p_a = min(log_odds, 0.0) - math.log1p(math.exp(-abs(log_odds)))
        if labels[first] == labels[second]:
            to_a = rng.random() < math.exp(log_p_a)
        else:
            to_a = labels[entity] == labels[first]
        add_row(sides, 0 if to_a else 1, entities, entity)
        if to_a:
            log_probability += log_p_a
            score_a, size_a = joined_a, size_a + 1
        else:
            log_probability += log_p_a - log_odds
            with_second[size_b] = entity
            score_b, size_b = joined_b, size_b + 1
    score = score_a + score_b - log_size_odds(prior, size_a, size_b)
    return size_b, log_probability, score
