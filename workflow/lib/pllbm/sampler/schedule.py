"""One iteration: which moves are made, and in what order (Algorithm S1, and our additions)."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import kernel, step_kernel
from pllbm.data.packed import Packed
from pllbm.model.likelihood import tabulate_strengths
from pllbm.model.ties import reorder_ties
from pllbm.sampler.moves.split_merge.anchors import INFORMED, AnchorRule
from pllbm.sampler.moves.birth_death import birth_death, reallocate
from pllbm.numerics.random_choices import draw_key
from pllbm.sampler.moves.latent_times import Latent, draw_latent_times, with_columns
from pllbm.sampler.margin import Margin, Prior, gather
from pllbm.sampler.moves.split_merge.profiles import strength_profiles
from pllbm.sampler.moves.split_merge.proposal import relabel_by_first_appearance, split_merge
from pllbm.sampler.tables import Table, item_table
from pllbm.sampler.moves.strengths import draw_log_strengths, redraw_scales
from pllbm.sampler.moves.sweep.gibbs import plan_sweep, sweep


class Moves(NamedTuple):
    """What one margin gets in an iteration. A margin with no moves is held fixed."""

    prior: Prior
    sweeps: int
    proposals: int
    anchors: AnchorRule
    births: int = 0  # at most: a large table gets fewer
    share: float = 1.0  # of the iterations that make these moves; the others only reallocate


class Schedule(NamedTuple):
    assessors: Moves
    items: Moves
    redraws_scales: bool = False
    rounds: int = 1  # of all these moves, for each draw that is recorded


class State(NamedTuple):
    w: Ints
    x: Ints
    log_strengths: Floats


@step_kernel
def iterate(
    data: Packed, state: State, latent: Latent, schedule: Schedule, tally: Ints, rng: Generator
) -> tuple[State, Latent]:
    """The next state, and the latent times and log-likelihoods of this one.

    `tally[margin, kind]` counts the proposals made and accepted. The paper refreshes the
    strengths after each move, but no move reads them, so only its last refresh is drawn here.
    """
    w, x = state.w, state.x
    strengths = tabulate_strengths(x, state.log_strengths)
    latent = with_columns(latent, len(strengths.block_sizes) * is_moving(schedule.assessors))
    draw_latent_times(data, w, x, strengths, draw_key(rng), latent, 0, len(w))
    w = move_margin(latent.assessors, w, schedule.assessors, tally[0], rng)
    items = item_table(data, latent.times, w)
    x = move_margin(items, x, schedule.items, tally[1], rng)
    return finish(data, items, w, x, schedule, rng), latent


@kernel
def finish(
    data: Packed, items: Table, w: Ints, x: Ints, schedule: Schedule, rng: Generator
) -> State:
    """Draw the strengths, and then the orders of the ties, which are kept in `data` itself."""
    log_strengths = draw_log_strengths(items, x, schedule.items.prior, rng)
    if schedule.redraws_scales:
        redraw_scales(log_strengths, schedule.items.prior, rng)
    if len(data.tied) > 0:
        reorder_ties(data, w, x, log_strengths, rng)
    return State(w, x, log_strengths)


@kernel
def is_moving(moves: Moves) -> bool:
    return moves.sweeps + moves.proposals + moves.births > 0


@step_kernel
def move_margin(entities: Table, labels: Ints, moves: Moves, tally: Ints, rng: Generator) -> Ints:
    if not is_moving(moves):
        return labels
    if moves.share < 1.0 and rng.random() >= moves.share:
        return reallocate(entities, labels, moves.prior, int(np.int64(0)), rng)
    labels = birth_death(entities, labels, moves.prior, moves.births, rng)
    margin = gather(entities, labels.copy(), moves.prior)
    for _ in range(moves.sweeps):
        order, key = plan_sweep(len(labels), rng)
        margin = sweep(margin, order, key)
    return propose(margin, moves, tally, rng)


@kernel
def propose(margin: Margin, moves: Moves, tally: Ints, rng: Generator) -> Ints:
    """The labels after the margin's split-merge proposals."""
    profiles: Floats = np.empty((0, 0), np.float32)
    if moves.proposals > 0 and moves.anchors.kind == INFORMED:
        profiles = strength_profiles(margin.entities, moves.prior, rng)
    for _ in range(moves.proposals):
        margin, kind, accepted = split_merge(margin, profiles, moves.anchors, rng)
        tally[kind, 0] += 1
        tally[kind, 1] += accepted
    relabel_by_first_appearance(margin.labels)
    return margin.labels
