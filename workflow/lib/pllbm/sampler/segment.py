"""Consecutive iterations of a chain, made in one call."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.likelihood import log_likelihoods
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import interpreted, kernel
from pllbm.sampler.iteration import iterate
from pllbm.sampler.moves.latent_times import Latent, empty_latent
from pllbm.sampler.schedule import Schedule, State
from pllbm.sampler.threads import ThreadedIteration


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


def run_segment(
    data: PackedRankings,
    state: State,
    schedule: Schedule,
    length: int,
    rng: Generator,
    threaded: ThreadedIteration | None = None,
    buffers: list[Latent] | None = None,
) -> tuple[State, Segment]:
    """The state after `length` iterations, and their record.

    Each row of strengths is recorded with geometric mean one (the paper's (27)).
    A list of `buffers` carries the large arrays from one call to the next.
    """
    latent = buffers.pop() if buffers else empty_latent(data)
    w, x = np.empty((length, len(state.w)), np.int32), np.empty((length, len(state.x)), np.int32)
    log_likelihood, tally = np.empty(length), np.zeros((2, 2, 2), np.int64)
    loop = interpreted(iterate_many, iterate=threaded.iterate) if threaded else iterate_many
    matrices, state, latent = loop(data, state, latent, schedule, tally, rng, w, x, log_likelihood)
    if buffers is not None:
        buffers.append(latent)
    cells = np.concatenate(matrices)
    log_likelihood[-1] = _total(log_likelihoods(data, *state))
    n_clusters, n_blocks = w.max(axis=1) + 1, x.max(axis=1) + 1
    widths = np.repeat(n_blocks, n_clusters)
    scales = np.add.reduceat(cells, np.cumsum(widths) - widths) / widths
    centred = (cells - np.repeat(scales, widths)).astype(np.float32)
    return state, Segment(w, x, n_clusters, n_blocks, log_likelihood, tally, centred, scales)


@kernel
def iterate_many(
    data: PackedRankings,
    state: State,
    latent: Latent,
    schedule: Schedule,
    tally: Ints,
    rng: Generator,
    w: Ints,
    x: Ints,
    log_likelihood: Floats,
) -> tuple[list[Floats], State, Latent]:
    matrices = []
    for row in range(len(w)):
        for turn in range(schedule.rounds):
            state, latent = iterate(data, state, latent, schedule, tally, rng)
            _record(state, latent, row, turn, w, x, log_likelihood)
        matrices.append(state.log_strengths.ravel())
    return matrices, state, latent


@kernel
def _record(
    state: State, latent: Latent, row: int, turn: int, w: Ints, x: Ints, log_likelihood: Floats
) -> None:
    """A round finds the likelihood of the state before it, on its way to the latent times."""
    if turn == 0:
        log_likelihood[row - 1] = _total(latent.log_likelihoods)
    for assessor, cluster in enumerate(state.w):
        w[row, assessor] = cluster
    for item, block in enumerate(state.x):
        x[row, item] = block


@kernel
def _total(values: Floats) -> float:
    return float(values.sum())
