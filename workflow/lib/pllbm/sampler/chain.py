"""Running one chain, a segment of iterations at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats, Ints
from pllbm.compiled import kernel
from pllbm.data.rankings import Packed
from pllbm.model.likelihood import log_likelihoods
from pllbm.sampler.anchors import RULES, AnchorRule
from pllbm.sampler.margin import tabulate_prior
from pllbm.sampler.options import Options
from pllbm.sampler.schedule import Moves, Schedule, State, iterate
from pllbm.sampler.split_pairs import SplitWeights
from pllbm.sampler.start import Start, start_labels

# Iterations that fit the strengths to the starting partitions before those may move.
_SETTLING = 20
# A segment visits about this many table cells: a fraction of a second, and a few megabytes.
_SEGMENT_WORK = 50_000_000


class Segment(NamedTuple):
    """Consecutive iterations, one a row. The last two arrays hold theirs end to end."""

    w: Ints
    x: Ints
    n_clusters: Ints
    n_blocks: Ints
    log_likelihood: Floats
    tally: Ints  # [margin, split or merge, proposed or accepted]
    log_strengths: Floats  # each C x K matrix by rows, which have mean zero
    log_scales: Floats  # the mean taken from each row


def make_schedule(data: Packed, options: Options) -> Schedule:
    n_assessors = len(data.starts) - 1
    most_entities = max(n_assessors, data.n_items)
    prior = tabulate_prior(options.shape, options.gamma_w, len(data.ranked), most_entities)
    split = SplitWeights(options.kappa_s, options.split_cap)
    rule = AnchorRule(RULES[options.anchors], split, options.kappa_m)
    assessors = Moves(prior, options.assessor_sweeps, options.assessor_proposals, rule)
    item_prior = prior._replace(gamma=options.gamma_x)
    items = Moves(item_prior, options.item_sweeps, options.item_proposals, rule)
    return Schedule(
        assessors if options.moves_assessors and n_assessors > 1 else _fixed(assessors),
        items if options.moves_items else _fixed(items),
    )


def first_state(data: Packed, schedule: Schedule, start: Start, rng: Generator) -> State:
    w = start_labels(start[0], len(data.starts) - 1, rng)
    x = start_labels(start[1], data.n_items, rng)
    state = State(w, x, np.zeros((w.max() + 1, x.max() + 1)))
    settling = Schedule(_fixed(schedule.assessors), _fixed(schedule.items))
    return advance(data, state, settling, _SETTLING, rng)[0]


def run_chain(data: Packed, options: Options, start: Start, chain: int) -> Iterator[Segment]:
    """Every iteration of a chain. No segment straddles the end of the burn-in.

    The draws depend on the seed and on `chain`, not on other chains or on segments' lengths.
    """
    rng = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=(chain,)))
    schedule = make_schedule(data, options)
    state = first_state(data, schedule, start, rng)
    done = 0
    while done < options.iterations:
        work = 8 * len(data.ranked) + (len(state.w) + len(state.x)) * state.log_strengths.size
        end = options.burn_in if done < options.burn_in else options.iterations
        # Short at first, while the numbers of groups can still grow fast.
        length = min(max(_SEGMENT_WORK // work, 8), done + 8, 5000, end - done)
        state, segment = advance(data, state, schedule, length, rng)
        done += length
        yield segment


def _fixed(moves: Moves) -> Moves:
    return moves._replace(sweeps=0, proposals=0)


@kernel
def advance(
    data: Packed, state: State, schedule: Schedule, length: int, rng: Generator
) -> tuple[State, Segment]:
    w, x = np.empty((length, len(state.w)), np.int32), np.empty((length, len(state.x)), np.int32)
    n_clusters, n_blocks = np.empty(length, np.int32), np.empty(length, np.int32)
    log_likelihood, tally = np.empty(length), np.zeros((2, 2, 2), np.int64)
    rates, matrices = np.empty(len(data.ranked)), []
    log_likelihoods(data, state.w, state.x, state.log_strengths, rates)
    for row in range(length):
        state = iterate(data, state, rates, schedule, tally, rng)
        pointwise = log_likelihoods(data, state.w, state.x, state.log_strengths, rates)
        log_likelihood[row] = pointwise.sum()
        n_clusters[row], n_blocks[row] = state.log_strengths.shape
        for assessor, cluster in enumerate(state.w):
            w[row, assessor] = cluster
        for item, block in enumerate(state.x):
            x[row, item] = block
        matrices.append(state.log_strengths)
    centred, scales = _centre_rows(matrices)
    return state, Segment(w, x, n_clusters, n_blocks, log_likelihood, tally, centred, scales)


@kernel
def _centre_rows(matrices: list[Floats]) -> tuple[Floats, Floats]:
    n_cells = n_rows = 0
    for matrix in matrices:
        n_cells, n_rows = n_cells + matrix.size, n_rows + len(matrix)
    centred, scales = np.empty(n_cells, np.float32), np.empty(n_rows)
    n_cells = n_rows = 0
    for matrix in matrices:
        for row in matrix:
            scales[n_rows] = row.sum() / len(row)
            for value in row:
                centred[n_cells] = value - scales[n_rows]
                n_cells += 1
            n_rows += 1
    return centred, scales
