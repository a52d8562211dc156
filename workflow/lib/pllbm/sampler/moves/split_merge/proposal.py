"""The split-merge Metropolis-Hastings move."""

import math

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import kernel, step_kernel
from pllbm.model.prior import log_new_group_odds
from pllbm.sampler.moves.split_merge.anchors import AnchorRule, draw_anchors, log_anchor_probability
from pllbm.sampler.margin import Margin, gather, merge_gain
from pllbm.sampler.moves.split_merge.scan import restricted_scan

SPLIT, MERGE = range(2)


@step_kernel
def split_merge(
    margin: Margin, profiles: Floats, rule: AnchorRule, rng: Generator
) -> tuple[Margin, int, bool]:
    """The next state, the kind of move proposed, and whether it was accepted.

    log alpha = gain + log q(reverse) - log q(forward), where q is the probability of the anchors
    and, for a split, of the scan. No probability exceeds one, so a proposal that is hopeless
    without its reverse terms is rejected before they are computed.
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
    proposed = gather(margin.entities, labels, margin.prior)
    log_alpha += log_anchor_probability(proposed, profiles, rule, first, second)
    log_alpha -= log_anchor_probability(margin, profiles, rule, first, second)
    if log_alpha < threshold:
        return margin, kind, False
    return proposed, kind, True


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
