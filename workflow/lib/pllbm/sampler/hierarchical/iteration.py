"""One iteration of the hierarchical model. Only here are its moves put in order."""

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.families.hierarchical import HierarchicalState, Shapes
from pllbm.model.likelihood import tabulate_strengths
from pllbm.model.ties import reorder_ties
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import kernel, step_kernel
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.hierarchical.assessors import move_assessors
from pllbm.sampler.hierarchical.cells import fit_cells, update_rates
from pllbm.sampler.hierarchical.departures import draw_alpha, draw_effects, draw_kappa, item_fits
from pllbm.sampler.hierarchical.given_locals import draw_log_locals, move_items_given_locals
from pllbm.sampler.hierarchical.groups import Groups
from pllbm.sampler.hierarchical.item_sweep import sweep_items
from pllbm.sampler.hierarchical.scales import draw_a_and_scales, rescale_blocks
from pllbm.sampler.hierarchical.split_merge import Evidence, damped, split_merge_groups
from pllbm.sampler.moves.latent_times import Latent, draw_latent_times, with_columns
from pllbm.sampler.moves.sweep.gibbs import plan_sweep
from pllbm.sampler.schedule import Moves, Schedule, is_moving
from pllbm.sampler.tables import Table, flipped, item_table

# A sweep of a large table visits a random part of it, as other moves would wait too long. That
# part has about this many cells for each ranked position, of the assessors' table and the items'.
_ASSESSOR_CELLS, _ITEM_CELLS = 50, 4
# The items' moves cost as much for an item in a cluster as the rest does for this many positions.
# So with very many clusters, only a share of the iterations make them.
_POSITIONS_A_CELL = 12
# Smaller data are cheap anyway, and count as this large.
_LEAST_POSITIONS = 1_000_000


@step_kernel
def iterate_hierarchical(
    data: PackedRankings,
    state: HierarchicalState,
    latent: Latent,
    schedule: Schedule,
    tally: Ints,
    rng: Generator,
) -> tuple[HierarchicalState, Latent]:
    """The next state, and this one's latent times. To the likelihood, each item is a block."""
    alone, effects = np.arange(data.n_items).astype(np.int32), _effects(state.log_effects)
    shapes = Shapes(state.shapes[0], state.shapes[1], state.shapes[2])
    strengths = tabulate_strengths(alone, state.item_log_strengths)
    latent = with_columns(latent, data.n_items * is_moving(schedule.assessors))
    draw_latent_times(data, state.w, alone, strengths, draw_key(rng), latent, 0, len(state.w))

    evidence = Evidence(latent.assessors, state.x, effects, shapes)
    clusters = Groups(state.w, -state.log_strengths)
    size = max(len(data.ranked), _LEAST_POSITIONS)
    clusters = move_assessors(
        clusters, evidence, schedule.assessors, _ASSESSOR_CELLS * size, tally[0], rng
    )

    items = item_table(data, latent.times, clusters.labels)
    blocks = Groups(state.x, flipped(clusters.log_rates, 1.0))
    moves, log_effects = schedule.items, state.log_effects.copy()
    if rng.random() * _POSITIONS_A_CELL * items.counts.size < size:
        blocks, log_effects = move_items(
            items, blocks, log_effects, shapes, moves, _ITEM_CELLS * size, tally[1], rng
        )
        log_effects, shapes = move_departures(items, blocks, log_effects, shapes, rng)
    else:
        moves = Moves(moves.prior, 0, 0, moves.anchors, 0, moves.share, moves.beyond_paper)

    log_locals = draw_log_locals(items, blocks, _effects(log_effects), shapes.alpha, rng)
    blocks = move_items_given_locals(log_locals, blocks.labels, shapes, moves, tally[1], rng)
    state = finish_state(clusters.labels, blocks, log_locals, log_effects, shapes, rng)
    if len(data.tied) > 0:
        reorder_ties(data, state.w, alone, state.item_log_strengths, rng)
    return state, latent


@kernel
def _effects(log_effects: Floats) -> Floats:
    """The effects by compiled code, as on threads NumPy's exp may differ in the last digit."""
    return np.exp(log_effects)


@step_kernel
def move_items(
    items: Table,
    blocks: Groups,
    log_effects: Floats,
    shapes: Shapes,
    moves: Moves,
    most_cells: int,
    tally: Ints,
    rng: Generator,
) -> tuple[Groups, Floats]:
    """Move the rates and the blocks with `local` integrated out. The effects shift with them."""
    cells = fit_cells(items, np.exp(log_effects), blocks.labels, True, shapes.a, shapes.alpha)
    log_rates = update_rates(cells, blocks.log_rates.ravel(), rng)
    blocks = Groups(blocks.labels, log_rates.reshape(blocks.log_rates.shape))
    for _ in range(moves.sweeps):
        order = plan_sweep(len(log_effects), rng)[0][: most_cells // blocks.log_rates.size + 1]
        blocks, log_effects, _ = sweep_items(items, blocks, log_effects, shapes, order, rng)
    if moves.proposals > 0:
        evidence = Evidence(items, blocks.labels[:0], np.exp(log_effects), shapes)
        guide = damped(items, shapes.alpha)
        blocks, effects = split_merge_groups(blocks, evidence, guide, moves, tally, rng)
        log_effects = np.log(effects)
    return blocks, log_effects


@step_kernel
def move_departures(
    items: Table, blocks: Groups, log_effects: Floats, shapes: Shapes, rng: Generator
) -> tuple[Floats, Shapes]:
    fits = item_fits(items, blocks, shapes.alpha)
    log_effects = draw_effects(fits, log_effects, shapes, rng)
    for turn in range(2):
        kappa, log_effects = draw_kappa(fits, log_effects, shapes, turn == 1, rng)
        shapes = Shapes(shapes.a, shapes.alpha, kappa)
    alpha = draw_alpha(fits, log_effects, shapes.alpha, rng)
    return log_effects, Shapes(shapes.a, alpha, shapes.kappa)


@kernel
def finish_state(
    w: Ints, blocks: Groups, log_locals: Floats, log_effects: Floats, shapes: Shapes, rng: Generator
) -> HierarchicalState:
    """The state after the moves of `scales.py`, which come last as latent times would pin them."""
    item_logs = flipped(log_locals, 1.0)
    for row in item_logs:
        for item in range(len(row)):
            row[item] += log_effects[item]
    rescale_blocks(blocks, log_effects, shapes, rng)
    a, log_factors = draw_a_and_scales(blocks.log_rates, shapes.a, rng)
    block_logs = flipped(blocks.log_rates, -1.0)
    for logs in (block_logs, item_logs):
        for c, log_factor in enumerate(log_factors):
            for column in range(logs.shape[1]):
                logs[c, column] -= log_factor
    learned = np.empty(3)
    learned[0], learned[1], learned[2] = a, shapes.alpha, shapes.kappa
    return HierarchicalState(w, blocks.labels, block_logs, learned, log_effects, item_logs)
