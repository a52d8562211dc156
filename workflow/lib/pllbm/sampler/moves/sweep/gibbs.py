"""The collapsed Gibbs sweep.

P(group) is proportional to (size + 1) M(group with the entity) / M(group). For a new group, the
prior odds of one more take the place of size + 1. Most groups are hopeless, so only those on a
shortlist are scored. The rest are reached by rejection sampling, which keeps the draw exact.
Bounds only spare work: the draw is the same however tight they are.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.logarithm import vector_log
from pllbm.model.prior import log_new_group_odds
from pllbm.sampler.moves.sweep.bounds import (
    Bounds,
    fill_bounds,
    is_ruled_out,
    list_doubtful,
    look_ahead,
    make_bounds,
    refresh_bound,
)
from pllbm.numerics.random_choices import draw_key, exponentiate, pick, shuffle, uniform_at
from pllbm.sampler.moves.sweep.close_bounds import least_own_fit
from pllbm.sampler.margin import Margin, gather, joined_score, relocate, score_without

# Together, the groups off the shortlist weigh at most this share of the entity's own.
_TAIL = 0.05


class _Shortlist(NamedTuple):
    groups: Ints
    weights: Floats
    doubtful: Ints  # the groups that a first look has not ruled out


@kernel
def plan_sweep(n_entities: int, rng: Generator) -> tuple[Ints, int]:
    """All of a sweep's randomness: the order of the entities, and a key."""
    order = np.arange(n_entities)
    shuffle(order, rng)
    return order, draw_key(rng)


@kernel
def sweep(margin: Margin, order: Ints, key: int) -> Margin:
    """Draw each entity's group from its full conditional."""
    margin.surprise[0] = 0.0
    while len(order) > 0:
        order = order[visit(margin, order, key, np.bool_(True)) :]
        if margin.occupied[0] + 2 >= len(margin.sizes):
            surprise = margin.surprise[0]
            margin = gather(margin.entities, margin.labels, margin.prior)
            margin.surprise[0] = surprise
    return margin


@kernel
def visit(margin: Margin, order: Ints, key: int, may_move: np.bool_) -> int:
    """How many entities were done before the groups' arrays filled up, or one could not move."""
    capacity = len(margin.sizes)
    groups = np.empty((2, capacity), np.int64)
    shortlist = _Shortlist(groups[0], np.empty(capacity), groups[1])
    return _visit(margin, make_bounds(margin), shortlist, order, key, may_move)


@inner_kernel
def _visit(
    margin: Margin, bounds: Bounds, shortlist: _Shortlist, order: Ints, key: int, may_move: np.bool_
) -> int:
    for done in range(len(order)):
        if margin.occupied[0] + 2 >= len(margin.sizes):
            return done
        look_ahead(bounds, margin, order, done)
        entity = order[done]
        own, chosen = margin.labels[entity], _draw_group(margin, bounds, shortlist, entity, key)
        if chosen != own:
            if not may_move:
                return done
            relocate(margin, entity, chosen)
            for group in (np.int64(own), chosen, margin.occupied[0]):
                refresh_bound(bounds, margin, int(group))
    return len(order)


@inner_kernel
def _draw_group(
    margin: Margin, bounds: Bounds, shortlist: _Shortlist, entity: int, key: int
) -> int:
    own, n_groups, prior = margin.labels[entity], margin.occupied[0], margin.prior
    # For an entity that is alone, its own group is the new one.
    is_alone = margin.sizes[own] == 1
    n_candidates = n_groups + (not is_alone)
    new_odds = log_new_group_odds(
        len(margin.labels) + prior.unseen_entities,
        n_groups - is_alone + prior.unseen_groups,
        prior.gamma,
    )
    position = entity << 32
    fill_bounds(bounds, margin, entity)
    # What follows would end the same way, but only after scoring the entity's own group.
    if uniform_at(key, position) * (1.0 + _TAIL) < 1.0 and _has_no_rival(
        margin, bounds, own, new_odds
    ):
        return int(own)
    log_own = margin.scores[own] + new_odds
    if not is_alone:
        log_own = margin.scores[own] - score_without(margin, entity)
        log_own += prior.log_next[margin.sizes[own] - 1]
    cut = log_own + prior.temperature * vector_log(_TAIL / n_candidates)

    # Weights are relative to that of the entity's own group.
    shortlist.groups[0], shortlist.weights[0], length, coldness = own, 0.0, 1, 1 / prior.temperature
    most_prior = max(new_odds, prior.log_next[len(margin.labels)])
    n_doubtful = list_doubtful(bounds, n_candidates, cut - most_prior, shortlist.doubtful)
    for group in shortlist.doubtful[:n_doubtful]:
        log_prior = new_odds if group == n_groups else prior.log_next[margin.sizes[group]]
        if group != own and not is_ruled_out(bounds, group, cut - log_prior):
            log_weight = log_prior + _log_fit(margin, entity, group)
            if log_weight > cut:
                shortlist.groups[length] = group
                shortlist.weights[length] = (log_weight - log_own) * coldness
                length += 1
    log_listed, total, tail = 0.0, 0.0, _TAIL
    if length > 1:
        log_listed = exponentiate(shortlist.weights, length)
        tail *= math.exp(-log_listed)
        for index in range(length):
            total += shortlist.weights[index]

    while True:
        # Each candidate is offered the weight exp(cut), and keeps its own share of that.
        uniform = uniform_at(key, position) * (1.0 + tail)
        if uniform < 1.0:
            if length == 1:
                return int(own)
            chosen = pick(shortlist.weights, length, uniform)
            margin.surprise[0] -= vector_log(shortlist.weights[chosen] / total)
            return int(shortlist.groups[chosen])
        group = int(uniform_at(key, position + 1) * n_candidates)
        log_prior = new_odds if group == n_groups else prior.log_next[margin.sizes[group]]
        needed = cut + prior.temperature * math.log(uniform_at(key, position + 2)) - log_prior
        if group != own and not bounds.values[group] <= needed:
            log_weight = log_prior + _log_fit(margin, entity, group)
            if needed + log_prior < log_weight <= cut:
                margin.surprise[0] += log_listed - (log_weight - log_own) * coldness
                return group
        position += 3


@inner_kernel
def _has_no_rival(margin: Margin, bounds: Bounds, own: int, new_odds: float) -> bool:
    """Whether the bounds alone show that the shortlist holds only the entity's own group."""
    n_groups, log_next = margin.occupied[0], margin.prior.log_next
    if not bounds.is_wide or margin.sizes[own] == 1:
        return False
    least_own = least_own_fit(bounds.terms[own], bounds.entity) + log_next[margin.sizes[own] - 1]
    cut = least_own + margin.prior.temperature * vector_log(_TAIL / (n_groups + 1))
    for group in range(n_groups + 1):
        log_prior = new_odds if group == n_groups else log_next[margin.sizes[group]]
        if group != own and not is_ruled_out(bounds, group, cut - log_prior):
            return False
    return True


@inner_kernel
def _log_fit(margin: Margin, entity: int, group: int) -> float:
    joined = joined_score(margin.totals, group, margin.entities, entity, margin.prior)
    return float(joined - margin.scores[group])
