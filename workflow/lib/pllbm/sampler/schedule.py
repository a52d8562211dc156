"""One iteration: which moves are made, and in what order (the paper's Algorithm S1)."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats, Ints
from pllbm.compiled import kernel
from pllbm.data.rankings import Packed
from pllbm.sampler.anchors import INFORMED, AnchorRule
from pllbm.sampler.latent_times import draw_latent_times
from pllbm.sampler.margin import Prior, gather
from pllbm.sampler.profiles import strength_profiles
from pllbm.sampler.split_merge import relabel_by_first_appearance, split_merge
from pllbm.sampler.statistics import Table, assessor_table, item_table
from pllbm.sampler.strengths import draw_log_strengths
from pllbm.sampler.sweep import sweep


class Moves(NamedTuple):
    """What one margin gets in an iteration. A margin with no moves is held fixed."""

    prior: Prior
    sweeps: int
    proposals: int
    anchors: AnchorRule


class Schedule(NamedTuple):
    assessors: Moves
    items: Moves


class State(NamedTuple):
    w: Ints
    x: Ints
    log_strengths: Floats


@kernel
def iterate(
    data: Packed, state: State, rates: Floats, schedule: Schedule, tally: Ints, rng: Generator
) -> State:
    """The next state, given this one's stage rates, which are used up.

    `tally[margin, kind]` counts the proposals made and accepted. The paper refreshes the
    strengths after each move, but no move reads them, so only its last refresh is drawn here.
    """
    times = draw_latent_times(data, rates, rng)
    w, x = state.w, state.x
    if schedule.assessors.sweeps + schedule.assessors.proposals > 0:
        w = move_margin(assessor_table(data, times, x), w, schedule.assessors, tally[0], rng)
    items = item_table(data, times, w)
    if schedule.items.sweeps + schedule.items.proposals > 0:
        x = move_margin(items, x, schedule.items, tally[1], rng)
    return State(w, x, draw_log_strengths(items, x, schedule.items.prior, rng))


@kernel
def move_margin(entities: Table, labels: Ints, moves: Moves, tally: Ints, rng: Generator) -> Ints:
    margin = gather(entities, labels.copy(), moves.prior)
    for _ in range(moves.sweeps):
        sweep(margin, rng)
    profiles: Floats = np.empty((0, 0))
    if moves.proposals > 0 and moves.anchors.kind == INFORMED:
        profiles = strength_profiles(entities, moves.prior, rng)
    for _ in range(moves.proposals):
        margin, kind, accepted = split_merge(margin, profiles, moves.anchors, rng)
        tally[kind, 0] += 1
        tally[kind, 1] += accepted
    relabel_by_first_appearance(margin.labels)
    return margin.labels
