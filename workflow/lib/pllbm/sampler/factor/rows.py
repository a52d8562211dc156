"""Updates of every assessor's position, and of every item's row, by Metropolis-Hastings.

Given the items, the assessors are independent. Given the assessors and the latent times, so are
the items. With H for a row's curvature, each is proposed a share `a` of a Newton step away:

    row' = row + a H^-1 slope + Normal(0, a (2 - a) H^-1)

That is always accepted if the posterior is normal with curvature H (Cotter and others, 2013,
Statistical Science 28). A row's *reach* is its `a`. A reach above one gives a = 1, and
divides the likelihood's part of H.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.factor.clouds import Normals
from pllbm.model.factor.newton import (
    Curvature,
    Moments,
    group_moments,
    log_priors,
    memberships,
    rough_curvature,
    triangles,
)
from pllbm.model.factor.passes import (
    MEANS,
    chunks,
    count_choices,
    draw_waits,
    fill_loads,
    of_chunk,
    padded,
    reorder_chunk_ties,
    scan,
)
from pllbm.model.families.factor import ITEM_EFFECT_SD, FactorState
from pllbm.numerics.arrays import Floats, Ints, Mask
from pllbm.numerics.compiled import inner_kernel

_TURNS = 3


class Workspace(NamedTuple):
    """A chain's rankings, and the means to pass over them."""

    data: PackedRankings  # whose ties are reordered in place
    times: Floats
    each: Callable[..., Iterable[Any]] = map  # it may share the chunks among threads


class ItemSums(NamedTuple):
    """What the items need of the assessors, given the latent times."""

    counts: Floats  # items by clusters
    chosen: Floats  # the sum of the assessors' terms, once for each choice of the item
    loads: Floats  # the sum of those terms times the item's loads
    log_likelihood: float


class Noise(NamedTuple):
    """The random numbers of each row's proposal and its acceptance."""

    normals: Floats
    exponentials: Floats

    @classmethod
    def draw(cls, shape: tuple[int, ...], rng: Generator) -> "Noise":
        return cls(rng.standard_normal(shape), rng.standard_exponential(shape[0]))


# Rows give their log posterior densities and slopes.
Density = Callable[[Floats], tuple[Floats, Floats]]


def step_rows(
    rows: Floats, density: Density, curvature: Curvature, reaches: Floats, noise: Noise | None
) -> tuple[Floats, Mask]:
    """The rows after one proposal each, and which accepted. With no noise, they only climb."""
    shares = np.minimum(reaches, 1.0)[:, None]
    variances, (before, slopes) = shares * (2 - shares), density(rows)
    steps = shares * curvature.whitened(slopes)
    if noise:
        steps += np.sqrt(variances) * noise.normals
    proposed = rows + curvature.coloured(steps)
    # A wild proposal may overflow, and is then refused.
    with np.errstate(over="ignore", invalid="ignore"):
        after, slopes = density(proposed)
        log_odds = after - before
        if noise:
            back = (steps + shares * curvature.whitened(slopes)) / np.sqrt(variances)
            log_odds += log_proposal_ratio(noise.normals, back) + noise.exponentials
    return np.where((log_odds > 0)[:, None], proposed, rows), log_odds > 0


def log_proposal_ratio(there: Floats, back: Floats) -> Floats:
    """The log density of the way back over that of the way there, from their standard normals."""
    return np.asarray(np.einsum("ij,ij->i", there - back, there + back) / 2)


def move_assessors(
    space: Workspace,
    state: FactorState,
    normals: Normals,
    reaches: Floats,
    rng: Generator | None,
    turn: int | None = None,
) -> tuple[Floats, Floats, ItemSums]:
    """Reorder the ties, move the positions, and draw the latent times.

    It returns the positions, whether each moved or else NaN, and the sums. With no generator, the
    positions only climb, and the times are their means. If the chunks are many, only every third
    one moves in a `turn`, as a position forgets its past long before the next stored draw.
    """
    n_clusters, n_terms = len(normals.means), state.item_rows.shape[1] + state.effects.shape[1]
    own = slice(1, state.item_rows.shape[1])
    terms, items = padded(state.assessor_terms), padded(state.item_terms)
    moments, priors = group_moments(state.item_rows[:, 1:], state.x), triangles(normals.precisions)
    in_blocks, positions = memberships(state.x, state.x.max() + 1), state.positions.copy()
    has_moved, fits = np.full(len(terms), np.nan), np.empty(len(terms))
    key, parts = int(rng.integers(2**63)) if rng else None, chunks(space.data)
    moving = parts if turn is None or len(parts) < 2 * _TURNS else parts[turn % _TURNS :: _TURNS]

    def visit(chunk: slice) -> Floats:
        data, w, rows = of_chunk(space.data, chunk), state.w[chunk], terms[chunk]
        logs, start, waits = [rows @ items.T], positions[chunk], MEANS
        if key is not None:
            of_its_own = np.random.default_rng([key, chunk.start])
            reorder_chunk_ties(data, logs[0], of_its_own)
            n_positions = data.starts[data.firsts[-1]] - data.starts[data.firsts[0]]
            waits = draw_waits(n_positions, of_its_own)
        counts, loads = count_choices(data), np.empty_like(logs[0])

        def density(at: Floats) -> tuple[Floats, Floats]:
            if at is not start:
                rows[:, own] = at
                logs.append(rows @ items.T)
            of_data = scan(data, logs[-1], MEANS, space.times, loads)
            of_prior, pulls = log_priors(at, w, normals)
            slopes = np.subtract(counts, loads, out=loads) @ items
            return of_data + of_prior, slopes[:, own] + pulls

        if start.size and chunk in moving:
            noise = None if key is None else Noise.draw(start.shape, of_its_own)
            weights = counts @ in_blocks / np.maximum(reaches[chunk], 1.0)[:, None]
            curvature = rough_curvature(weights, moments, w, priors, None)
            start[:], has_moved[chunk] = step_rows(start, density, curvature, reaches[chunk], noise)
            rows[:, own], stayed = start, has_moved[chunk] == 0
            logs[1][stayed] = logs[0][stayed]
        fits[chunk] = scan(data, logs[-1], waits, space.times, loads)
        sums = np.zeros((n_clusters + 2 * rows.shape[1], data.n_items), np.float32)
        of_clusters, of_choices, of_loads = np.split(sums, [n_clusters, -rows.shape[1]])
        _add_by_group(counts, w, of_clusters)
        np.matmul(rows.T, counts, out=of_choices)
        np.matmul(rows.T, loads, out=of_loads)
        return sums

    total = _sum(space.each(visit, parts)).T
    counts, chosen, loads = np.hsplit(total, [n_clusters, -terms.shape[1]])
    return (
        positions,
        has_moved,
        ItemSums(counts, chosen[:, :n_terms], loads[:, :n_terms], fits.sum()),
    )


@inner_kernel
def _add_by_group(rows: Floats, labels: Ints, sums: Floats) -> None:
    for entity, group in enumerate(labels):
        row, total = rows[entity], sums[group]
        for column in range(len(row)):
            total[column] += row[column]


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
            loads.append(_sum(space.each(visit, chunks(space.data)))[: rows.shape[1]].T)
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


def _sum(parts: Iterable[Floats]) -> Floats:
    """The chunks' sums, added in their order and in double precision."""
    total = next(remaining := iter(parts)).astype(float)
    for part in remaining:
        total += part
    return total
