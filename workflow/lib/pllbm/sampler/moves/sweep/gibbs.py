"""The collapsed Gibbs sweep: the paper's (23) to (25) for assessors, (S.7) and (S.8) for items.

    P(entity joins group) is proportional to (size + 1) M(group with the entity) / M(group).

For a new group, the prior odds of one more group take the place of size + 1. Groups that have
rates of their own are neither opened nor closed, as a new one would need such rates.

Most groups have a negligible probability. Cheap upper bounds find them, and only the others, the
shortlist, are scored. Groups off the shortlist are reached by rejection sampling, so the draw is
exact. Tighter bounds save work, and do not change the draw.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.model.prior import log_new_group_odds
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel, step_kernel
from pllbm.numerics.logarithm import vector_log
from pllbm.numerics.random_choices import draw_key, exponentiate, pick, shuffle, uniform_at
from pllbm.sampler.margin import Margin, build_margin, joined_score, relocate, score_without
from pllbm.sampler.moves.sweep.bounds import (
    Bounds,
    fill_bounds,
    is_ruled_out,
    list_doubtful,
    look_ahead,
    make_bounds,
    refresh_bound,
)
from pllbm.sampler.moves.sweep.close_bounds import least_own_fit

# Together, the groups off the shortlist weigh at most this share of the entity's own.
_OFF_LIST_SHARE = 0.05


class _Shortlist(NamedTuple):
    groups: Ints
    weights: Floats
    doubtful: Ints  # the groups that a first look has not ruled out


@step_kernel
def gibbs_sweeps(margin: Margin, n_sweeps: int, rng: Generator) -> Margin:
    for _ in range(n_sweeps):
        order, key = plan_sweep(len(margin.labels), rng)
        margin = sweep(margin, order, key)
    return margin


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
        order = order[visit(margin, order, key, True) :]
        if margin.occupied[0] + 2 >= len(margin.sizes):
            surprise = margin.surprise[0]
            margin = build_margin(margin.entities, margin.labels, margin.prior)
            margin.surprise[0] = surprise
    return margin


@kernel
def visit(margin: Margin, order: Ints, key: int, may_move: bool) -> int:
    """Sweep until the arrays fill or a move is needed but barred; return how many were done."""
    capacity = len(margin.sizes)
    groups = np.empty((2, capacity), np.int64)
    shortlist = _Shortlist(groups[0], np.empty(capacity), groups[1])
    return _visit(margin, make_bounds(margin), shortlist, order, key, may_move)


@inner_kernel
def _visit(
    margin: Margin, bounds: Bounds, shortlist: _Shortlist, order: Ints, key: int, may_move: bool
) -> int:
    for done in range(len(order)):
        if margin.occupied[0] + 2 >= len(margin.sizes):
            return done
        look_ahead(bounds, margin, order, done)
        entity = order[done]
        own_group, chosen = (
            margin.labels[entity],
            _draw_group(margin, bounds, shortlist, entity, key),
        )
        if chosen != own_group:
            if not may_move:
                return done
            relocate(margin, entity, chosen)
            for group in (np.int64(own_group), chosen, margin.occupied[0]):
                refresh_bound(bounds, margin, int(group))
    return len(order)


@inner_kernel
def _draw_group(
    margin: Margin, bounds: Bounds, shortlist: _Shortlist, entity: int, key: int
) -> int:
    own_group, n_groups, prior = margin.labels[entity], margin.occupied[0], margin.prior
    # For an entity that is alone, its own group is the new one.
    is_alone = margin.sizes[own_group] == 1
    n_candidates = n_groups + (not is_alone)
    new_odds = log_new_group_odds(
        len(margin.labels) + prior.unseen_entities,
        n_groups - is_alone + prior.unseen_groups,
        prior.gamma,
    )
    if len(prior.group_rates) > 0:
        if is_alone:
            return int(own_group)
        new_odds = -np.inf
    position = entity << 32
    fill_bounds(bounds, margin, entity)
    # A shortcut: the full draw below would also stay, but would first score the entity's group.
    if uniform_at(key, position) * (1.0 + _OFF_LIST_SHARE) < 1.0 and _has_no_rival(
        margin, bounds, own_group, new_odds
    ):
        return int(own_group)
    log_own = margin.scores[own_group] + new_odds
    if not is_alone:
        log_own = margin.scores[own_group] - score_without(margin, entity)
        log_own += prior.log_next[margin.sizes[own_group] - 1]
    cut = log_own + prior.temperature * vector_log(_OFF_LIST_SHARE / n_candidates)

    # Weights are relative to that of the entity's own group.
    shortlist.groups[0], shortlist.weights[0], length, coldness = (
        own_group,
        0.0,
        1,
        1 / prior.temperature,
    )
    most_prior = max(new_odds, prior.log_next[len(margin.labels)])
    n_doubtful = list_doubtful(bounds, n_candidates, cut - most_prior, shortlist.doubtful)
    for group in shortlist.doubtful[:n_doubtful]:
        log_prior = new_odds if group == n_groups else prior.log_next[margin.sizes[group]]
        if group != own_group and not is_ruled_out(bounds, group, cut - log_prior):
            log_weight = log_prior + _log_fit(margin, entity, group)
            if log_weight > cut:
                shortlist.groups[length] = group
                shortlist.weights[length] = (log_weight - log_own) * coldness
                length += 1
    log_listed, total, tail = 0.0, 0.0, _OFF_LIST_SHARE
    if length > 1:
        log_listed = exponentiate(shortlist.weights, length)
        tail *= math.exp(-log_listed)
        for index in range(length):
            total += shortlist.weights[index]

    while True:
        # Rejection sampling: a group off the shortlist is proposed with weight exp(cut), and is
        # accepted with probability weight / exp(cut).
        uniform = uniform_at(key, position) * (1.0 + tail)
        if uniform < 1.0:
            if length == 1:
                return int(own_group)
            chosen = pick(shortlist.weights, length, uniform)
            margin.surprise[0] -= vector_log(shortlist.weights[chosen] / total)
            return int(shortlist.groups[chosen])
        group = int(uniform_at(key, position + 1) * n_candidates)
        log_prior = new_odds if group == n_groups else prior.log_next[margin.sizes[group]]
        needed = cut + prior.temperature * math.log(uniform_at(key, position + 2)) - log_prior
        if group != own_group and not bounds.values[group] <= needed:
            log_weight = log_prior + _log_fit(margin, entity, group)
            if needed + log_prior < log_weight <= cut:
                margin.surprise[0] += log_listed - (log_weight - log_own) * coldness
                return group
        position += 3


@inner_kernel
def _has_no_rival(margin: Margin, bounds: Bounds, own_group: int, new_odds: float) -> bool:
    """Whether the bounds alone show that the shortlist holds only the entity's own group."""
    n_groups, log_next = margin.occupied[0], margin.prior.log_next
    if not bounds.is_wide or margin.sizes[own_group] == 1:
        return False
    least_own = (
        least_own_fit(bounds.terms[own_group], bounds.entity)
        + log_next[margin.sizes[own_group] - 1]
    )
    cut = least_own + margin.prior.temperature * vector_log(_OFF_LIST_SHARE / (n_groups + 1))
    for group in range(n_groups + 1):
        log_prior = new_odds if group == n_groups else log_next[margin.sizes[group]]
        if group != own_group and not is_ruled_out(bounds, group, cut - log_prior):
            return False
    return True


@inner_kernel
def _log_fit(margin: Margin, entity: int, group: int) -> float:
    joined = joined_score(margin.totals, group, margin.entities, entity, margin.prior)
    return float(joined - margin.scores[group])
