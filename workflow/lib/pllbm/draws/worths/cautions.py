"""Sentences on what in the worths comes from the prior, and not from the rankings."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.special import digamma, log_softmax, polygamma

from pllbm.data.packed import position_rankings
from pllbm.data.rankings import Rankings, packed
from pllbm.draws.protocol import Draws
from pllbm.model.counted import group_sizes
from pllbm.system.advice import cure
from pllbm.system.phrases import abbreviated_list

# The rankings conflict with the prior if they favour a shape below this share of its own.
_SMALLER_SHAPE = 0.75
# A conflict matters if the prior has at least this share in the worths.
_LEAST_PRIOR_SHARE = 0.05
_GROUPS_NAMED = 4


def of_the_prior(source: Draws, variance: Callable[[], float]) -> list[str]:
    """A caution if the shape pulls the worths together. `variance` is that of a typical one.

    Under a normal prior and likelihood, the posterior's variance over the prior's is the share by
    which an estimate is shrunk.
    """
    options = source.options
    if options.learns_shape or not options.family.shapes:
        return []
    if not _are_more_spread(source, _SMALLER_SHAPE * options.first_shape):
        return []
    if variance() < _LEAST_PRIOR_SHARE * polygamma(1, options.first_shape):
        return []
    return [
        f"The prior is pulling the worths together: the items differ more than a shape of "
        f"{options.first_shape:g} expects, and the rankings are too few to overrule it. Fit again "
        f"with {cure(shape='learn')}."
    ]


def _are_more_spread(source: Draws, shape: float) -> bool:
    """Whether the drawn strengths differ more than that shape expects, as a step of EM finds it.

    A cluster's K strengths, as shares of their sum, are Dirichlet. So the log of a share has the
    mean digamma(a) - digamma(K a), which is the lower the more they differ.
    """
    excess = 0.0
    for draw in source.far_apart():
        logs = log_softmax(draw.log_strengths.astype(float), axis=1)
        expected = digamma(shape) - digamma(logs.shape[1] * shape)
        excess += group_sizes(draw.w) @ (expected - logs).sum(axis=1)
    return excess > 0


def of_items_never_compared(data: Rankings) -> list[str]:
    """A caution if no series of rankings links some items to the others."""
    arrays = packed(data)
    if not arrays.absent:
        return []
    rankings = position_rankings(arrays)
    is_link = rankings[1:] == rankings[:-1]
    if len(arrays.tied):
        # A ranking that is one tie from end to end says nothing of the worths.
        is_link &= (np.bincount(rankings, ~arrays.tied) > 1)[rankings[1:]]
    links = arrays.ranked[:-1][is_link], arrays.ranked[1:][is_link]
    graph = csr_array((np.ones(is_link.sum()), links), (arrays.n_items,) * 2)
    n_groups, labels = connected_components(graph, directed=False)
    if n_groups == 1:
        return []
    groups = sorted((one for _, one in pd.Series(data.items).groupby(labels)), key=len)
    named = abbreviated_list([f"({abbreviated_list(one, 4)})" for one in groups], _GROUPS_NAMED)
    return [
        f"The items fall into {n_groups:,} groups that were never compared with each other, so "
        f"only the prior orders an item against one of another group: {named}."
    ]
