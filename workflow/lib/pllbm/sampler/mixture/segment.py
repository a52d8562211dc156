"""Consecutive iterations of the mixture sampler, made in one call."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.sampler.mixture.allocation import CLUSTER, LENGTH, log_likelihood
from pllbm.sampler.mixture.circuit import Circuit
from pllbm.sampler.mixture.iteration import MixtureSchedule, MixtureState, iterate_mixture
from pllbm.sampler.position import Segment, centred_strengths

# A segment ends early once it has recorded this many runs, or this many strengths.
_MOST_RECORDED = 1_000_000


class _Record(NamedTuple):
    """A segment under way. An iteration is one row of the first four, and several of the rest."""

    sizes: Ints  # the numbers of clusters, of blocks and of runs
    x: Ints
    log_likelihood: Floats
    shapes: Floats
    cells: Floats
    runs: Ints  # a row has a cluster and a length


def run_mixture_segment(
    circuit: Circuit,
    state: MixtureState,
    schedule: MixtureSchedule,
    rounds: int,
    length: int,
    rng: Generator,
) -> tuple[MixtureState, Segment]:
    """The state after at most `length` iterations, and their record."""
    n_items, tally = len(state.x), np.zeros((2, 2, 2), np.int64)
    most_clusters = max(schedule.most_components, len(state.allocation.log_strengths))
    record = _Record(
        np.empty((length, 3), np.int32),
        np.empty((length, n_items), np.int32),
        np.empty(length),
        np.empty((length, len(state.shapes))),
        np.empty(_MOST_RECORDED + most_clusters * n_items),
        np.empty((_MOST_RECORDED + schedule.n_assessors, 2), np.int32),
    )
    state, done = iterate_many_mixtures(circuit, state, schedule, rounds, tally, rng, record)
    n_clusters, n_blocks, n_runs = record.sizes[:done].T.copy()
    cells, runs = record.cells[: n_clusters @ n_blocks], record.runs[: n_runs.sum()].copy()
    arrays = {"n_clusters": n_clusters, "n_blocks": n_blocks, "n_runs": n_runs, "runs": runs}
    arrays |= {name: getattr(record, name)[:done] for name in ("x", "log_likelihood", "shapes")}
    return state, Segment(arrays | centred_strengths(cells, n_clusters, n_blocks), tally)


@kernel
def iterate_many_mixtures(
    circuit: Circuit,
    state: MixtureState,
    schedule: MixtureSchedule,
    rounds: int,
    tally: Ints,
    rng: Generator,
    record: _Record,
) -> tuple[MixtureState, int]:
    """Fill in the record. Returns the last state, and how many iterations were made."""
    row = n_cells = n_runs = 0
    while row < len(record.x) and max(n_cells, n_runs) <= _MOST_RECORDED:
        for _ in range(rounds):
            state = iterate_mixture(circuit, state, schedule, tally, rng)
        record.log_likelihood[row] = log_likelihood(circuit, state.allocation, state.x)
        _record(state, row, n_cells, n_runs, record)
        n_cells += state.allocation.log_strengths.size
        row, n_runs = row + 1, n_runs + len(state.allocation.runs)
    return state, row


@inner_kernel
def _record(
    state: MixtureState, row: int, first_cell: int, first_run: int, record: _Record
) -> None:
    runs, logs = state.allocation
    n_clusters, n_blocks = logs.shape
    record.sizes[row, 0], record.sizes[row, 1] = n_clusters, n_blocks
    record.sizes[row, 2] = len(runs)
    for item in range(len(state.x)):
        record.x[row, item] = state.x[item]
    for place in range(len(state.shapes)):
        record.shapes[row, place] = state.shapes[place]
    for cluster in range(n_clusters):
        for block in range(n_blocks):
            record.cells[first_cell + cluster * n_blocks + block] = logs[cluster, block]
    for run in range(len(runs)):
        record.runs[first_run + run, 0] = runs[run, CLUSTER]
        record.runs[first_run + run, 1] = runs[run, LENGTH]
