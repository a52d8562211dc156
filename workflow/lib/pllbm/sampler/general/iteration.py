"""One iteration of the paper's family: Algorithm S1, with the default sampler's further moves.

This is the only place where the moves are put in order. `threads.py` runs this same code.
"""

from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.families.blocks import BlockState
from pllbm.model.likelihood import tabulate_strengths
from pllbm.model.ties import reorder_ties
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import kernel, step_kernel
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.margin import build_margin, relabel_by_first_appearance
from pllbm.sampler.moves.birth_death import birth_death, reallocate
from pllbm.sampler.moves.latent_times import Latent, draw_latent_times, with_columns
from pllbm.sampler.moves.reassign import reassign
from pllbm.sampler.moves.shape import draw_shape, moves_at_shape, prior_at_shape
from pllbm.sampler.moves.split_merge.proposal import split_merge_proposals
from pllbm.sampler.moves.strengths import draw_log_strengths, redraw_scales
from pllbm.sampler.moves.sweep.gibbs import gibbs_sweeps
from pllbm.sampler.schedule import Moves, Schedule, has_turn, is_moving, proposals_now
from pllbm.sampler.tables import Table, item_table


@step_kernel
def iterate(
    data: PackedRankings,
    state: BlockState,
    latent: Latent,
    schedule: Schedule,
    tally: Ints,
    rng: Generator,
) -> tuple[BlockState, Latent]:
    """The next state, and the latent times and log-likelihoods of this one.

    `tally[margin, kind]` counts the splits and merges that were proposed and accepted. The paper
    refreshes the strengths after each move, but no move reads them, so only the last is drawn.
    """
    w, x = state.w, state.x
    strengths = tabulate_strengths(x, state.log_strengths)
    moves_assessors = has_turn(schedule.assessors, schedule.assessor_turns, rng)
    latent = with_columns(latent, len(strengths.block_sizes) * moves_assessors)
    draw_latent_times(data, w, x, strengths, draw_key(rng), latent, 0, len(w))
    if moves_assessors:
        moves = moves_at_shape(schedule.assessors, state.shapes, latent.assessors)
        w = move_margin(latent.assessors, w, moves, tally[0], rng)
    items = item_table(data, latent.times, w)
    x = move_margin(items, x, moves_at_shape(schedule.items, state.shapes, items), tally[1], rng)
    shapes = draw_shape(items, x, state.shapes, rng)
    state = finish_iteration(data, items, w, x, shapes, schedule.items, rng)
    return _reassigned(data, state, schedule.assessors, rng), latent


@step_kernel
def move_margin(entities: Table, labels: Ints, moves: Moves, tally: Ints, rng: Generator) -> Ints:
    """The labels of the assessors, or of the items, after each of their moves in turn."""
    if not is_moving(moves):
        return labels
    if moves.share < 1.0 and rng.random() >= moves.share:
        return reallocate(entities, labels, moves.prior, 0, rng)
    labels = birth_death(entities, labels, moves.prior, moves.births, rng)
    margin = build_margin(entities, labels.copy(), moves.prior)
    margin = gibbs_sweeps(margin, moves.sweeps, rng)
    n_proposals = proposals_now(moves, entities.counts.size, rng)
    margin = split_merge_proposals(margin, n_proposals, moves.anchors, tally, rng)
    relabel_by_first_appearance(margin.labels)
    return margin.labels


@kernel
def finish_iteration(
    data: PackedRankings,
    items: Table,
    w: Ints,
    x: Ints,
    shapes: Floats,
    moves: Moves,
    rng: Generator,
) -> BlockState:
    """Draw the strengths, and then the orders of the ties, which are kept in `data` itself."""
    # No count is looked up.
    prior = prior_at_shape(moves.prior, shapes, 0)
    log_strengths = draw_log_strengths(items, x, prior, rng)
    if moves.beyond_paper:
        redraw_scales(log_strengths, prior, rng)
    if len(data.tied) > 0:
        reorder_ties(data, w, x, log_strengths, rng)
    return BlockState(w, x, log_strengths, shapes)


@kernel
def _reassigned(
    data: PackedRankings, state: BlockState, moves: Moves, rng: Generator
) -> BlockState:
    """The state after `reassign`, which only assessors with several rankings need."""
    if not (moves.beyond_paper and is_moving(moves) and moves.prior.further_rankings > 0):
        return state
    prior = prior_at_shape(moves.prior, state.shapes, 0)
    w, log_strengths = reassign(data, state.w, state.x, state.log_strengths, prior, rng)
    return BlockState(w, state.x, log_strengths, state.shapes)
