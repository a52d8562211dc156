"""The moves of the items' rows and of their covariates' effects, given the latent times."""

import numpy as np
from numpy.random import Generator

from pllbm.model.factor.clouds import Normals
from pllbm.model.factor.newton import (
    Moments,
    group_moments,
    log_priors,
    rough_curvature,
    triangles,
)
from pllbm.model.factor.passes import (
    chunks,
    fill_loads,
    of_chunk,
    padded,
)
from pllbm.model.families.factor import ITEM_EFFECT_SD, FactorState
from pllbm.numerics.arrays import Floats, Mask
from pllbm.sampler.factor.rows import ItemSums, Noise, Workspace, step_rows, sum_of_chunks


def move_items(
    space: Workspace,
    state: FactorState,
    normals: Normals,
    sums: ItemSums,
    reaches: Floats,
    rng: Generator | None,
) -> tuple[FactorState, Mask, Floats]:
    """The state with new rows and effects of the items, which moved, and each one's total load."""
    terms, n_own = state.assessor_terms, state.item_rows.shape[1]
    rows, single = np.hstack([state.item_rows, state.effects]), padded(terms)
    offsets, loads = state.item_terms - rows, [sums.loads]
    normals = with_effects(normals, state.effect_sds)

    def density(at: Floats) -> tuple[Floats, Floats]:
        items = padded(at + offsets)

        def visit(chunk: slice) -> Floats:
            logs = single[chunk] @ items.T
            fill_loads(of_chunk(space.data, chunk), logs, space.times, logs)
            with np.errstate(over="ignore", invalid="ignore"):
                return np.asarray(single[chunk].T @ logs)

        if at is not rows:
            loads.append(sum_of_chunks(space.each(visit, chunks(space.data)))[: rows.shape[1]].T)
        of_prior, pulls = log_priors(at, state.x, normals)
        fits = np.einsum("ij,ij->i", sums.chosen, items[:, : rows.shape[1]]) - loads[-1][:, 0]
        return fits + of_prior, sums.chosen - loads[-1] + pulls

    divisors = np.maximum(reaches, 1.0)[:, None]
    moments, priors = group_moments(terms, state.w), triangles(normals.precisions)
    curvature = rough_curvature(
        sums.counts / divisors, moments, state.x, priors, sums.chosen / divisors
    )
    new, has_moved = step_rows(
        rows, density, curvature, reaches, Noise.draw(rows.shape, rng) if rng else None
    )
    state = state._replace(item_rows=new[:, :n_own].copy(), effects=new[:, n_own:].copy())
    return state, has_moved, np.where(has_moved, loads[1][:, 0], loads[0][:, 0])


def move_item_effects(
    state: FactorState, counts: Floats, loads: Floats, rng: Generator | None
) -> FactorState:
    """Move g with each e held, given the items' total counts and loads."""
    design, effects, group = state.item_design, state.item_effects[None], np.zeros(1, np.int32)
    prior = Normals(np.zeros(effects.shape), np.eye(effects.size)[None] / ITEM_EFFECT_SD**2)

    def density(at: Floats) -> tuple[Floats, Floats]:
        of_prior, pulls = log_priors(at, group, prior)
        now = loads * np.exp(changes := (at - effects) @ design.T)
        return changes @ counts - now.sum() + of_prior, (counts - now) @ design + pulls

    moments = Moments(prior.means, triangles((design.T * counts @ design)[None]))
    curvature = rough_curvature(np.ones((1, 1)), moments, group, triangles(prior.precisions), None)
    reach, noise = (
        rng.random(1) if rng else np.ones(1),
        Noise.draw(effects.shape, rng) if rng else None,
    )
    return state._replace(item_effects=step_rows(effects, density, curvature, reach, noise)[0][0])


def with_effects(normals: Normals, sds: Floats) -> Normals:
    """The blocks' priors, with that of the covariates' effects after their own numbers."""
    n_blocks, n_own = normals.means.shape
    precisions = np.tile(np.diag(np.append(np.zeros(n_own), sds**-2)), (n_blocks, 1, 1))
    precisions[:, :n_own, :n_own] = normals.precisions
    return Normals(np.hstack([normals.means, np.zeros((n_blocks, len(sds)))]), precisions)
