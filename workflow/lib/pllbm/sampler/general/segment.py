"""Consecutive iterations of a chain, made in one call."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.likelihood import log_likelihoods
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import kernel, variant
from pllbm.sampler.general.iteration import iterate
from pllbm.sampler.moves.latent_times import Latent, empty_latent, with_columns
from pllbm.sampler.position import Segment, centred_strengths
from pllbm.sampler.schedule import Schedule, is_moving

# A family's own parameters follow the four that all states have.
_FIRST_OWN = 4


class _Record(NamedTuple):
    """What has the same size in every iteration."""

    w: Ints
    x: Ints
    log_likelihood: Floats
    shapes: Floats


def iterate_many(
    data: PackedRankings,
    state: Any,
    latent: Latent,
    schedule: Schedule,
    tally: Ints,
    rng: Generator,
    record: _Record,
) -> tuple[list[Floats], list[tuple[Any, ...]], Any, Latent]:
    """The loop of a segment, with each iteration's strengths and its family's own parameters."""
    strengths, own = [], []
    for row in range(len(record.w)):
        for turn in range(schedule.rounds):
            state, latent = iterate(data, state, latent, schedule, tally, rng)
            _record(state, latent, row, turn, record)
        strengths.append(state.log_strengths.ravel())
        own.append(state[_FIRST_OWN:])
    return strengths, own, state, latent


@cache
def compiled_loop(step: Callable[..., Any]) -> Callable[..., Any]:
    """The loop around a family's iteration, compiled apart so that a fit waits only for its own."""
    return variant(iterate_many, f"{step.__name__}_many", iterate=step)


def run_segment(
    data: PackedRankings,
    state: State,
    schedule: Schedule,
    length: int,
    rng: Generator,
    loop: Callable[..., Any] | None = None,
    buffers: list[Latent] | None = None,
) -> tuple[Any, Segment]:
    """The state after `length` iterations, and their record. The default loop is the paper's.

    A list of `buffers` carries the large arrays from one call to the next.
    """
    latent, loop = buffers.pop() if buffers else empty_latent(data), loop or compiled_loop(iterate)
    latent = with_columns(latent, state.log_strengths.shape[1] * is_moving(schedule.assessors))
    w, x = np.empty((length, len(state.w)), np.int32), np.empty((length, len(state.x)), np.int32)
    record = _Record(w, x, np.empty(length), np.empty((length, len(state.shapes))))
    tally = np.zeros((2, 2, 2), np.int64)
    strengths, own, state, latent = loop(data, state, latent, schedule, tally, rng, record)
    if buffers is not None:
        buffers.append(latent)
    record.log_likelihood[-1] = _total(log_likelihoods(data, *state.as_block_model()))
    counts = {"n_clusters": w.max(axis=1) + 1, "n_blocks": x.max(axis=1) + 1}
    arrays = record._asdict() | counts | centred_strengths(np.concatenate(strengths), **counts)
    for parameter, of_draws in zip(state.family.own, zip(*own, strict=True), strict=True):
        rows = parameter.stack(of_draws)
        if parameter.is_log_strength:
            rows -= arrays["log_scales"][:, None]
        arrays[parameter.name] = rows.astype(np.float32)
    return state, Segment(arrays, tally)


@kernel
def _record(state: State, latent: Latent, row: int, turn: int, record: _Record) -> None:
    """Record a state, and the likelihood of the one before, which came with the latent times."""
    if turn == 0:
        record.log_likelihood[row - 1] = _total(latent.log_likelihoods)
    for assessor, cluster in enumerate(state.w):
        record.w[row, assessor] = cluster
    for item, block in enumerate(state.x):
        record.x[row, item] = block
    for place, shape in enumerate(state.shapes):
        record.shapes[row, place] = shape


@kernel
def _total(values: Floats) -> float:
    return float(values.sum())
