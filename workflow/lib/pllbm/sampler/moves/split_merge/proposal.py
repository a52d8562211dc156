"""The split-merge Metropolis-Hastings move, the paper's (S.11).

It draws two entities, the anchors. If they share a group, it proposes to split that group between
them. Otherwise it proposes to merge their groups.
"""

import math

import numpy as np
from numpy.random import Generator

from pllbm.model.prior import log_new_group_odds
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import kernel, step_kernel
from pllbm.sampler.margin import Margin, build_margin, merge_gain, relabel_by_first_appearance
from pllbm.sampler.moves.split_merge.anchors import (
    INFORMED,
    AnchorRule,
    draw_anchors,
    log_anchor_probability,
)
from pllbm.sampler.moves.split_merge.profiles import strength_profiles
from pllbm.sampler.moves.split_merge.scan import restricted_scan

SPLIT, MERGE = range(2)


@kernel
def split_merge_proposals(
    margin: Margin, n_proposals: int, rule: AnchorRule, tally: Ints, rng: Generator
) -> Margin:
    """Make the proposals, and count in `tally[kind]` those that were made and accepted."""
    profiles: Floats = np.empty((0, 0), np.float32)
    if n_proposals > 0 and rule.kind == INFORMED:
        profiles = strength_profiles(margin.entities, margin.prior, rng)
    for _ in range(n_proposals):
        margin, kind, accepted = split_merge(margin, profiles, rule, rng)
        tally[kind, 0] += 1
        tally[kind, 1] += accepted
    return margin


@step_kernel
def split_merge(
    margin: Margin, profiles: Floats, rule: AnchorRule, rng: Generator
) -> tuple[Margin, int, bool]:
    """The next state, the kind of move proposed, and whether it was accepted.

    log alpha = gain in log posterior + log q(reverse) - log q(forward), where q is the probability
    of the anchors and, for a split, of the scan. These are the paper's (S.14) and (S.15).
    log q(reverse) is never positive, and log q(forward) has a cheap lower bound. So each is
    computed only if the proposal could be accepted without it.
    """
    first, second, log_least_forward = draw_anchors(margin, profiles, rule, rng)
    group, other = margin.labels[first], margin.labels[second]
    kind = SPLIT if group == other else MERGE
    threshold = math.log(1.0 - rng.random())

    log_alpha = 0.0
    if kind == MERGE:
        log_alpha = merge_gain(margin, group, other)
        if log_alpha - log_least_forward < threshold:
            return margin, kind, False
    division = restricted_scan(margin, profiles, first, second, rng)
    if kind == MERGE:
        log_alpha += division.log_probability
    else:
        one_more = log_new_group_odds(len(margin.labels), margin.occupied[0], margin.prior.gamma)
        log_alpha = division.score - margin.scores[group] + one_more - division.log_probability
    if log_alpha - log_least_forward < threshold:
        return margin, kind, False

    labels = margin.labels.copy()
    for entity in division.with_second:
        labels[entity] = margin.occupied[0] if kind == SPLIT else group
    relabel_by_first_appearance(labels)
    proposed = build_margin(margin.entities, labels, margin.prior)
    log_alpha += log_anchor_probability(proposed, profiles, rule, first, second)
    if log_alpha - log_least_forward < threshold:
        return margin, kind, False
    log_alpha -= log_anchor_probability(margin, profiles, rule, first, second)
    if log_alpha < threshold:
        return margin, kind, False
    return proposed, kind, True
