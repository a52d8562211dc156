"""Passes over a chunk of assessors, each of whom has a row of log-strengths with every item.

An item's *load* on an assessor is its strength times its exposure, the latent time for which it
was available. Its count less its mean load is the slope of the log-likelihood in its log-strength.
Tables are in single precision for BLAS. Strengths and times, which span many orders, are in double.
"""

import math

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.likelihood import CANCELLATION
from pllbm.model.parameters import BlockModel
from pllbm.model.ties import observed_log_likelihoods, reorder_ties
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.exponential import vector_exp
from pllbm.numerics.logarithm import sum_of_logs
from pllbm.numerics.random_choices import bits_at

# A chunk's tables fit in the processor's cache.
_CELLS_A_CHUNK, _FEWEST_ROWS, _MOST_ROWS = 330_000, 32, 2048
_LANES = 8
_BITS_OF_ROOT_HALF = int(np.float32(math.sqrt(0.5)).view(np.int32))
# Single precision holds the exponential of a log within the first of these bounds.
_MOST_SINGLE_LOG, _MOST_LOG = np.float32(80.0), 300.0
_SERIES = tuple(np.float32(1 / math.factorial(power)) for power in range(7))
# With no waits, a scan gives the mean times.
MEANS = np.empty(0, np.float32)


def chunks(data: PackedRankings) -> list[slice]:
    """Ranges of assessors that are taken at once. They depend on the data alone."""
    size = min(max(_CELLS_A_CHUNK // data.n_items // 32 * 32, _FEWEST_ROWS), _MOST_ROWS)
    firsts = range(0, data.n_assessors, size)
    return [slice(first, min(first + size, data.n_assessors)) for first in firsts]


def of_chunk(data: PackedRankings, chunk: slice) -> PackedRankings:
    """The rankings as a chunk's assessors see them, for kernels. Positions keep their numbers."""
    return data._replace(firsts=data.firsts[chunk.start : chunk.stop + 1])


def observed_fits(data: PackedRankings, assessor_terms: Floats, item_terms: Floats) -> Floats:
    """The log probability of each assessor's rankings, summed over all orders of its ties."""
    terms, items, times = padded(assessor_terms), padded(item_terms), np.empty(len(data.ranked))
    fits = np.empty(len(terms))
    for chunk in chunks(data):
        part, logs = of_chunk(data, chunk), terms[chunk] @ items.T
        if len(data.tied):
            fits[chunk] = observed_log_likelihoods(part, *_as_blocks(logs))
        else:
            fits[chunk] = scan(part, logs, MEANS, times, logs[:0])
    return fits


def _as_blocks(logs: Floats) -> BlockModel:
    """The rows as clusters and the items as blocks, each of one, for what sums over ties."""
    w, x = (np.arange(length, dtype=np.int32) for length in logs.shape)
    return BlockModel(w, x, np.subtract(logs, logs.max(axis=1, keepdims=True), dtype=float))


def reorder_chunk_ties(data: PackedRankings, logs: Floats, rng: Generator) -> None:
    if len(data.tied):
        reorder_ties(data, *_as_blocks(logs), rng)


def draw_waits(count: int, rng: Generator) -> Floats:
    """Standard exponentials from 31 random bits each, in a fraction of NumPy's time."""
    _fill_bits(int(rng.integers(2**63)), bits := np.empty(count // 2 + 1, np.uint64))
    _fill_waits(bits.view(np.uint32)[:count], waits := np.empty(count, np.float32))
    return waits


def padded(terms: Floats) -> Floats:
    """The terms in single precision, with zeros up to a width that BLAS multiplies fastest."""
    n_rows, width = terms.shape
    table = np.zeros((n_rows, width + -width % _LANES * (width > _LANES)), np.float32)
    table[:, :width] = terms
    return table


@inner_kernel
def _fill_bits(key: int, bits: Ints) -> None:
    for index in range(len(bits)):
        bits[index] = bits_at(key, index)


@inner_kernel
def _fill_waits(bits: Ints, waits: Floats) -> None:
    for index in range(len(bits)):
        uniform = (np.float32(np.int32(bits[index] >> 1)) + np.float32(0.5)) * np.float32(2.0**-31)
        waits[index] = -_single_log(uniform)


@inner_kernel
def _single_log(value: np.float32) -> np.float32:
    """The log of a positive value in single precision, by the method of `vector_log`."""
    bits = np.float32(value).view(np.int32)
    exponent = np.int32(bits - _BITS_OF_ROOT_HALF) >> 23
    mantissa = np.int32(bits - (exponent << 23)).view(np.float32)
    s = (mantissa - np.float32(1)) / (mantissa + np.float32(1))
    tail = np.float32(2 / 3) + s * s * (np.float32(2 / 5) + s * s * np.float32(2 / 7))
    return np.float32(np.int32(exponent)) * np.float32(math.log(2)) + s * (
        np.float32(2) + s * s * tail
    )


@kernel
def scan(data: PackedRankings, logs: Floats, waits: Floats, times: Floats, loads: Floats) -> Floats:
    """Each assessor's log-likelihood. It also fills in the times and any rows of `loads`.

    The times say when each position was filled. They come from `waits`, a standard exponential for
    each of the chunk's positions. Without those they are their means.
    """
    fits, work = np.zeros(len(logs)), np.empty((2, data.n_items))
    strengths, spare, first = work[0], work[1], data.starts[data.firsts[0]]
    single = np.empty(data.n_items, np.float32)
    for row in range(len(logs)):
        _exponentiate(logs[row], strengths, single)
        for ranking in range(data.firsts[row], data.firsts[row + 1]):
            start, end = data.starts[ranking], data.starts[ranking + 1]
            ranked, own = data.ranked[start:end], times[start:end]
            fits[row] += _fill_rates(ranked, data.absent, logs[row], strengths, own, spare)
            if len(loads):
                _fill_times(own, _n_choices(data, ranked), waits[start - first : end - first])
                is_first = ranking == data.firsts[row]
                _add_loads(ranked, data.absent, strengths, own, is_first, loads[row], spare)
    return fits


@kernel
def fill_loads(data: PackedRankings, logs: Floats, times: Floats, loads: Floats) -> None:
    """Fill in the loads that these log-strengths give with times that were drawn before."""
    work = np.empty((2, data.n_items))
    strengths, spare = work[0], work[1]
    single = np.empty(data.n_items, np.float32)
    for row in range(len(logs)):
        _exponentiate(logs[row], strengths, single)
        for ranking in range(data.firsts[row], data.firsts[row + 1]):
            start, end = data.starts[ranking], data.starts[ranking + 1]
            ranked, is_first = data.ranked[start:end], ranking == data.firsts[row]
            _add_loads(
                ranked, data.absent, strengths, times[start:end], is_first, loads[row], spare
            )


def count_choices(data: PackedRankings) -> Floats:
    """How often each assessor chose each item, where there was another to choose."""
    _count(data, counts := np.zeros((data.n_assessors, data.n_items), np.float32))
    return counts


@inner_kernel
def _count(data: PackedRankings, counts: Floats) -> None:
    for row in range(len(counts)):
        own = counts[row]
        for ranking in range(data.firsts[row], data.firsts[row + 1]):
            ranked = data.ranked[data.starts[ranking] : data.starts[ranking + 1]]
            for stage in range(_n_choices(data, ranked)):
                own[ranked[stage]] += np.float32(1)


@inner_kernel
def _n_choices(data: PackedRankings, ranked: Ints) -> int:
    """The last item that is available is no choice, and a latent time for it would slow a chain."""
    return len(ranked) - (data.absent or len(ranked) == data.n_items)


@inner_kernel
def _exponentiate(logs: Floats, strengths: Floats, single: Floats) -> None:
    """Fill in exp(logs), as 2^e times a series in the remainder, to single precision.

    A row with a log beyond that precision's range is done again in double.
    """
    n_beyond = np.int32(0)
    for item in range(len(logs)):
        n_beyond = np.int32(n_beyond + np.int32(abs(logs[item]) > _MOST_SINGLE_LOG))
        exponent = np.floor(logs[item] * np.float32(1 / math.log(2)) + np.float32(0.5))
        r = logs[item] - exponent * np.float32(math.log(2))
        series = _SERIES[3] + r * (_SERIES[4] + r * (_SERIES[5] + r * _SERIES[6]))
        series = _SERIES[0] + r * (_SERIES[1] + r * (_SERIES[2] + r * series))
        single[item] = series * np.int32((np.int32(exponent) + 127) << 23).view(np.float32)
    for item in range(len(logs)):
        strengths[item] = single[item]
    if n_beyond:
        for item in range(len(logs)):
            strengths[item] = vector_exp(min(max(logs[item], -_MOST_LOG), _MOST_LOG))


@inner_kernel
def _fill_rates(
    ranked: Ints, absent: bool, logs: Floats, strengths: Floats, rates: Floats, spare: Floats
) -> float:
    """Fill in the strength that is available at each stage, and return the log-likelihood."""
    available = log_chosen = 0.0
    for stages_left in range(len(ranked)):
        stage = np.uint64(len(ranked) - 1 - stages_left)
        available += strengths[ranked[stage]]
        log_chosen += float(min(logs[ranked[stage]], np.float32(_MOST_LOG)))
        rates[stage] = available
    if not absent and len(ranked) < len(strengths):
        total = _total(strengths)
        unranked = total - available
        if unranked < CANCELLATION * total:
            for item in range(len(strengths)):
                spare[item] = strengths[item]
            for item in ranked:
                spare[item] = 0.0
            unranked = _total(spare)
        for index in range(len(rates)):
            rates[index] += unranked
    return log_chosen - sum_of_logs(rates)


@inner_kernel
def _total(values: Floats) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@inner_kernel
def _fill_times(rates: Floats, n_choices: int, waits: Floats) -> None:
    """Replace each stage's rate by the time at which the stage ends."""
    if len(waits):
        for stage in range(n_choices):
            rates[stage] = waits[stage] / rates[stage]
    else:
        for stage in range(n_choices):
            rates[stage] = 1.0 / rates[stage]
    elapsed = 0.0
    for stage in range(n_choices):
        elapsed += rates[stage]
        rates[stage] = elapsed
    if n_choices < len(rates):
        rates[n_choices] = elapsed


@inner_kernel
def _add_loads(
    ranked: Ints,
    absent: bool,
    strengths: Floats,
    times: Floats,
    is_first: bool,
    loads: Floats,
    spare: Floats,
) -> None:
    """Add a ranking's loads to its assessor's row. The first ranking overwrites the row."""
    of_unranked = 0.0 if absent else times[len(times) - 1]
    if is_first:
        _write_loads(ranked, strengths, times, of_unranked, loads)
    elif absent:
        for stage, item in enumerate(ranked):
            loads[item] += strengths[item] * times[stage]
    else:
        _write_loads(ranked, strengths, times, of_unranked, spare)
        for item in range(len(loads)):
            loads[item] += spare[item]


@inner_kernel
def _write_loads(
    ranked: Ints, strengths: Floats, times: Floats, of_unranked: float, loads: Floats
) -> None:
    for item in range(len(loads)):
        loads[item] = strengths[item] * of_unranked
    for stage in range(len(ranked)):
        loads[ranked[stage]] = strengths[ranked[stage]] * times[stage]
