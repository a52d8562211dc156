"""Running one chain, a segment of iterations at a time."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.arrays import Floats, Ints
from pllbm.compiled import kernel
from pllbm.data.rankings import Packed
from pllbm.model.likelihood import log_likelihoods
from pllbm.sampler.anchors import RULES, AnchorRule
from pllbm.sampler.latent_times import Latent, empty_latent
from pllbm.sampler.margin import tabulate_prior
from pllbm.sampler.options import Options
from pllbm.sampler.schedule import Moves, Schedule, State, iterate
from pllbm.sampler.split_pairs import SplitWeights
from pllbm.sampler.start import Start, start_labels
from pllbm.sampler.team import LEAST_POSITIONS, Team

# Iterations that fit the strengths to the starting partitions before those may move.
_SETTLING = 20
# A segment visits about this many table cells: a second or so, and a few megabytes.
_SEGMENT_WORK = 3_000_000_000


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


def run_chain(
    data: Packed, options: Options, start: Start, chain: int, threads: int = 1
) -> Iterator[Segment]:
    """Every iteration of a chain. No segment straddles the end of the burn-in.

    The draws depend on the seed and on `chain`; not on threads, other chains or segments' lengths.
    """
    rng = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=(chain,)))
    schedule = make_schedule(data, options)
    state = first_state(data, schedule, start, rng)
    done, threads = 0, max(min(threads, len(data.ranked) // LEAST_POSITIONS), 1)
    with ThreadPoolExecutor(threads) as helpers:
        team = Team(helpers, threads) if threads > 1 else None
        while done < options.iterations:
            work = 32 * len(data.ranked) + (len(state.w) + len(state.x)) * state.log_strengths.size
            end = options.burn_in if done < options.burn_in else options.iterations
            # Short at first, while the numbers of groups can still grow fast.
            length = min(max(_SEGMENT_WORK // work, 8), done + 8, 5000, end - done)
            state, segment = advance(data, state, schedule, length, rng, team)
            done += length
            yield segment


def _fixed(moves: Moves) -> Moves:
    return moves._replace(sweeps=0, proposals=0)


def advance(
    data: Packed,
    state: State,
    schedule: Schedule,
    length: int,
    rng: Generator,
    team: Team | None = None,
) -> tuple[State, Segment]:
    w, x = np.empty((length, len(state.w)), np.int32), np.empty((length, len(state.x)), np.int32)
    log_likelihood, tally = np.empty(length), np.zeros((2, 2, 2), np.int64)
    if team is None:
        cells, state = _iterate_many(data, state, schedule, tally, rng, w, x, log_likelihood)
    else:
        latent, matrices = empty_latent(data), []
        for row in range(length):
            state, latent = team.iterate(data, state, latent, schedule, tally, rng)
            _record(state, latent, row, w, x, log_likelihood)
            matrices.append(state.log_strengths.ravel())
        cells = np.concatenate(matrices)
    log_likelihood[-1] = _total(log_likelihoods(data, *state))
    n_clusters, n_blocks = w.max(axis=1) + 1, x.max(axis=1) + 1
    widths = np.repeat(n_blocks, n_clusters)
    scales = np.add.reduceat(cells, np.cumsum(widths) - widths) / widths
    centred = (cells - np.repeat(scales, widths)).astype(np.float32)
    return state, Segment(w, x, n_clusters, n_blocks, log_likelihood, tally, centred, scales)


@kernel
def _iterate_many(
    data: Packed,
    state: State,
    schedule: Schedule,
    tally: Ints,
    rng: Generator,
    w: Ints,
    x: Ints,
    log_likelihood: Floats,
) -> tuple[Floats, State]:
    latent, cells = empty_latent(data), []
    for row in range(len(w)):
        state, latent = iterate(data, state, latent, schedule, tally, rng)
        _record(state, latent, row, w, x, log_likelihood)
        for value in state.log_strengths.flat:
            cells.append(value)
    return np.array(cells), state


@kernel
def _record(
    state: State, latent: Latent, row: int, w: Ints, x: Ints, log_likelihood: Floats
) -> None:
    """An iteration finds the likelihood of the state before it, on its way to the latent times."""
    log_likelihood[row - 1] = _total(latent.log_likelihoods)
    for assessor, cluster in enumerate(state.w):
        w[row, assessor] = cluster
    for item, block in enumerate(state.x):
        x[row, item] = block


@kernel
def _total(values: Floats) -> float:
    return float(values.sum())
