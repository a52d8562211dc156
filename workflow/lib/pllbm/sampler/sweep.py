"""The collapsed Gibbs sweep."""

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats
from pllbm.compiled import inner_kernel, kernel
from pllbm.model.logarithm import vector_log
from pllbm.model.prior import log_new_group_odds
from pllbm.sampler.choice import exponentiate, pick, shuffle
from pllbm.sampler.margin import Margin, insert, joined_score, remove


@kernel
def sweep(margin: Margin, rng: Generator) -> None:
    """Draw each entity's group from its full conditional, in random order."""
    n_entities = len(margin.labels)
    order = np.arange(n_entities)
    shuffle(order, rng)
    joined, weights = np.empty(n_entities), np.empty(n_entities)
    for entity in order:
        _reallocate(margin, int(entity), rng.random(), joined, weights)


@inner_kernel
def _reallocate(
    margin: Margin, entity: int, uniform: float, joined: Floats, weights: Floats
) -> None:
    """P(group) is proportional to (size + 1) M(group with the entity) / M(group).

    For a new group, the prior odds of one more group take the place of size + 1.
    """
    remove(margin, entity)
    n_groups = margin.occupied[0]
    for group in range(n_groups + 1):
        joined[group] = joined_score(margin.totals, group, margin.entities, entity, margin.prior)
    for group in range(n_groups + 1):
        weights[group] = (
            joined[group] - margin.scores[group] + vector_log(margin.sizes[group] + 1.0)
        )
    weights[n_groups] += log_new_group_odds(len(margin.labels), n_groups, margin.prior.gamma)
    exponentiate(weights, n_groups + 1)
    chosen = pick(weights, n_groups + 1, uniform)
    insert(margin, entity, chosen, joined[chosen])
