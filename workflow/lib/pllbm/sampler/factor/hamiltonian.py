"""A Hamiltonian trajectory of all positions and items' rows at once, with no latent times.

Where each assessor gives little, moves of one margin at a time hold each other back: how much
tastes differ in all is then the slowest thing to change. This move frees it, if passes are cheap.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from pllbm.model.factor.clouds import Normals, draw_rows
from pllbm.model.factor.newton import (
    Curvature,
    group_moments,
    log_priors,
    memberships,
    rough_curvature,
    triangles,
)
from pllbm.model.factor.passes import MEANS, chunks, count_choices, of_chunk, scan
from pllbm.model.families.factor import FactorState
from pllbm.numerics.arrays import Floats
from pllbm.sampler.factor.items import with_effects
from pllbm.sampler.factor.rows import Workspace

# Without latent times, a choice among a few items has about this share of the curvature.
_SHARE_OF_CURVATURE = 0.5
# In standard deviations of a row given all others.
_LENGTH = 5.0


def follow_trajectory(
    space: Workspace,
    state: FactorState,
    clusters: Normals,
    blocks: Normals,
    step: float,
    most_steps: int,
    rng: Generator,
) -> tuple[FactorState, bool]:
    """The state after a proposal of at most so many leapfrog steps, and whether it moved."""
    target = _Target(space, state, clusters, blocks)
    rows = [state.positions, np.hstack([state.item_rows, state.effects])]
    n_steps = min(math.ceil(_LENGTH / step), most_steps)
    masses, step = target.masses(rng), step * rng.uniform(0.5, 1.0)
    momenta = [rng.standard_normal(side.shape) for side in rows]
    with np.errstate(over="ignore", invalid="ignore"):
        density, slopes = target.at(*rows)
        least = density - kinetic_energy(momenta) - rng.standard_exponential()
        for turn in range(n_steps + 1):
            for momentum, mass, slope in zip(momenta, masses, slopes, strict=True):
                momentum += (step if 0 < turn < n_steps else step / 2) * mass.whitened(slope)
            if turn < n_steps:
                moves = (mass.coloured(p) for mass, p in zip(masses, momenta, strict=True))
                rows = [side + step * move for side, move in zip(rows, moves, strict=True)]
                density, slopes = target.at(*rows)
        if not density - kinetic_energy(momenta) > least:
            return state, False
    own, effects = (part.copy() for part in np.hsplit(rows[1], [state.item_rows.shape[1]]))
    return state._replace(positions=rows[0], item_rows=own, effects=effects), True


def kinetic_energy(momenta: Sequence[Floats]) -> float:
    return sum(float(np.square(momentum).sum()) for momentum in momenta) / 2


class _Target:
    """The log posterior of the rows, given the clouds, g and the order of the ties."""

    def __init__(self, space: Workspace, state: FactorState, clusters: Normals, blocks: Normals):
        self._state, self._times, self._clusters = state, space.times, clusters
        self._blocks = with_effects(blocks, state.effect_sds)
        self._parts = [(chunk, of_chunk(space.data, chunk)) for chunk in chunks(space.data)]
        self._counts, self._terms = (
            count_choices(space.data),
            state.assessor_terms.astype(np.float32),
        )
        self._levels, self._own = (
            state.item_design @ state.item_effects,
            slice(1, state.item_rows.shape[1]),
        )

    def at(self, positions: Floats, item_rows: Floats) -> tuple[float, list[Floats]]:
        """The log density, and its slopes in the positions and in the items' rows."""
        of_assessors, assessor_slopes = log_priors(positions, self._state.w, self._clusters)
        of_items, item_slopes = log_priors(item_rows, self._state.x, self._blocks)
        total, items = of_assessors.sum() + of_items.sum(), item_rows.astype(np.float32, order="C")
        items[:, 0] += self._levels
        self._terms[:, self._own] = positions
        for chunk, data in self._parts:
            slopes = np.empty_like(logs := self._terms[chunk] @ items.T)
            total += scan(data, logs, MEANS, self._times, slopes).sum()
            np.subtract(self._counts[chunk], slopes, out=slopes)
            assessor_slopes[chunk] += slopes @ items[:, self._own]
            item_slopes += slopes.T @ self._terms[chunk]
        return total, [assessor_slopes, item_slopes]

    def masses(self, rng: Generator) -> list[Curvature]:
        """Each row's curvature. It may not depend on what moves, so it is of rows drawn afresh."""
        state, w, x = self._state, self._state.w, self._state.x
        terms = state._replace(positions=draw_rows(self._clusters, w, rng)).assessor_terms
        of_items = group_moments(draw_rows(self._blocks, x, rng)[:, self._own], x)
        of_assessors, counts = group_moments(terms, w), _SHARE_OF_CURVATURE * self._counts
        in_blocks, in_clusters = (
            counts @ memberships(x, x.max() + 1),
            counts.T @ memberships(w, w.max() + 1),
        )
        totals = in_clusters @ of_assessors.means
        return [
            rough_curvature(in_blocks, of_items, w, triangles(self._clusters.precisions), None),
            rough_curvature(
                in_clusters, of_assessors, x, triangles(self._blocks.precisions), totals
            ),
        ]
