"""Climbing to a mode of the rows, with each margin as one cloud, for the start of a chain."""

import numpy as np
from numpy.random import Generator

from pllbm.data.covariates import Designs
from pllbm.model.factor.clouds import Normals
from pllbm.model.factor.passes import chunks, of_chunk, reorder_chunk_ties
from pllbm.model.families.factor import FactorState, prior_variances
from pllbm.numerics.arrays import Floats
from pllbm.sampler.factor.assessors import move_assessors
from pllbm.sampler.factor.items import move_item_effects, move_items
from pllbm.sampler.factor.rows import Workspace

# Climbing stops once a round gains less than this many nats for each number that it fits.
_LEAST_GAIN, _MOST_ROUNDS = 0.005, 60
_WIDE_SD = 4.0


def state_with(loadings: Floats, designs: Designs) -> FactorState:
    """One cluster and one block, in which all else than these loadings is zero or typical."""
    (n_assessors, n_effects), (n_items, n_factors) = designs.assessors.shape, loadings.shape
    of_clusters, of_blocks = prior_variances(n_factors)
    return FactorState(
        np.zeros(n_assessors, np.int32),
        np.zeros(n_items, np.int32),
        np.zeros((1, 1)),
        np.empty(0),
        np.zeros((n_assessors, n_factors)),
        np.hstack([np.zeros((n_items, 1)), loadings]),
        np.zeros((n_items, n_effects)),
        np.zeros(designs.items.shape[1]),
        of_clusters.diagonal,
        of_blocks.diagonal,
        np.full(n_effects, _WIDE_SD),
        designs.assessors,
        designs.items,
    )


def climb(space: Workspace, state: FactorState) -> FactorState:
    """Alternate Newton steps of the assessors and of the items. A row that fails steps less far."""
    n_assessors, n_factors = state.positions.shape
    clusters = Normals(np.zeros((1, n_factors)), np.eye(n_factors)[None])
    variances = np.append(4.0, 4 * state.item_rows[:, 1:].var(axis=0) + 1e-4)
    blocks = Normals(np.zeros((1, 1 + n_factors)), np.diag(1 / variances)[None])
    reaches, best = np.ones(n_assessors + len(state.x)), -np.inf
    n_numbers = state.positions.size + state.item_terms.size
    rng = np.random.default_rng(0)
    for _ in range(_MOST_ROUNDS):
        _reorder_ties(space, state, rng)
        positions, rose, sums = move_assessors(space, state, clusters, reaches[:n_assessors], None)
        state = state._replace(positions=positions)
        if sums.log_likelihood < best + _LEAST_GAIN * n_numbers:
            break
        best = sums.log_likelihood
        state, items_rose, loads = move_items(
            space, state, blocks, sums, reaches[n_assessors:], None
        )
        if state.item_effects.size:
            state = move_item_effects(state, sums.chosen[:, 0], loads, None)
        reaches = np.where(
            np.append(rose, items_rose) != 0, np.minimum(1.5 * reaches, 1), reaches / 3
        )
    return state


def _reorder_ties(space: Workspace, state: FactorState, rng: Generator) -> None:
    """Ties arrive sorted by item, and a climb would take that order for evidence."""
    if len(space.data.tied):
        terms, items = state.assessor_terms, state.item_terms
        for chunk in chunks(space.data):
            reorder_chunk_ties(of_chunk(space.data, chunk), terms[chunk] @ items.T, rng)
