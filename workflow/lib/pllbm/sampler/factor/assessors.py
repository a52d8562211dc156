"""The pass over the assessors, which moves their positions and draws the latent times."""

import numpy as np
from numpy.random import Generator

from pllbm.model.factor.clouds import Normals
from pllbm.model.factor.newton import (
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
    of_chunk,
    padded,
    reorder_chunk_ties,
    scan,
)
from pllbm.model.families.factor import FactorState
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel
from pllbm.sampler.factor.rows import ItemSums, Noise, Workspace, step_rows, sum_of_chunks

_TURNS = 3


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

    total = sum_of_chunks(space.each(visit, parts)).T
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
