"""The latent times, which make the Gamma prior on the strengths conjugate.

Each stage of a ranking gets a time Z ~ Exp(the total strength still available): the paper's (20).
"""

from typing import NamedTuple

import numpy as np

from pllbm.data.packed import PackedRankings
from pllbm.model.likelihood import Strengths, stage_rates
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel, plain_kernel
from pllbm.numerics.logarithm import vector_log
from pllbm.numerics.random_choices import fill_uniforms
from pllbm.sampler.tables import Table, tally_ranking


class Latent(NamedTuple):
    """Large arrays that each iteration fills anew. Reusing them is faster than allocating them.

    They are best made outside kernels, as NumPy asks the system for its faster, large pages.
    """

    times: Floats  # each ranking's running sums: how long each chosen item was available
    log_likelihoods: Floats
    assessors: Table  # with no columns, if the assessors never move
    storage: Table  # of one row, behind `assessors`. It is replaced only to grow


def empty_latent(data: PackedRankings) -> Latent:
    n_assessors = len(data.firsts) - 1
    table = Table(np.empty((n_assessors, 0), np.uint32), np.empty((n_assessors, 0)))
    storage = Table(np.empty((1, 0), np.uint32), np.empty((1, 0)))
    return Latent(np.empty(len(data.ranked)), np.empty(n_assessors), table, storage)


@plain_kernel
def with_columns(latent: Latent, n_columns: int) -> Latent:
    shape, storage = (len(latent.log_likelihoods), n_columns), latent.storage
    cells = shape[0] * shape[1]
    if cells > storage.counts.size:
        room = 1, cells + cells // 8
        storage = Table(np.empty(room, np.uint32), np.empty(room))
    counts, exposures = storage.counts[0][:cells], storage.exposures[0][:cells]
    table = Table(counts.reshape(shape), exposures.reshape(shape))
    return Latent(latent.times, latent.log_likelihoods, table, storage)


@kernel
def draw_latent_times(
    data: PackedRankings,
    w: Ints,
    x: Ints,
    strengths: Strengths,
    key: int,
    latent: Latent,
    first: int,
    end: int,
) -> None:
    """Draw Z for every stage of assessors `first` to `end`, and fill in their rows of the table.

    One visit does all that a ranking needs, while it is in the processor's cache. The draws
    depend on `key` and the stage alone, so threads may share out the assessors in any way.
    """
    scratch = np.empty(max(data.n_items, len(strengths.block_sizes)))
    _visit(data, w, x, strengths, key, latent, first, end, scratch)


@inner_kernel
def _visit(
    data: PackedRankings,
    w: Ints,
    x: Ints,
    strengths: Strengths,
    key: int,
    latent: Latent,
    first: int,
    end: int,
    scratch: Floats,
) -> None:
    sizes, table = strengths.block_sizes, latent.assessors
    by_block = scratch[: len(sizes)]
    for assessor in range(first, end):
        latent.log_likelihoods[assessor] = 0.0
        for ranking in range(data.firsts[assessor], data.firsts[assessor + 1]):
            start, stop = data.starts[ranking], data.starts[ranking + 1]
            ranked, times = data.ranked[start:stop], latent.times[start:stop]
            fit = stage_rates(ranked, data.absent, x, strengths, w[assessor], times, by_block)
            latent.log_likelihoods[assessor] = _added(latent.log_likelihoods[assessor], fit)
            fill_uniforms(scratch[: len(times)], key, start)
            for stage in range(len(times)):
                times[stage] = -vector_log(scratch[stage]) / times[stage]
            if table.counts.shape[1] > 0:
                is_first = ranking == data.firsts[assessor]
                tally_ranking(
                    ranked, data.absent, x, sizes, times, table, assessor, is_first, by_block
                )
            else:
                _accumulate(times)


@kernel
def _added(total: float, term: float) -> float:
    """A sum that the compiler may not reorder, so that it rounds as in `log_likelihoods`."""
    return total + term


@inner_kernel
def _accumulate(waits: Floats) -> None:
    elapsed = 0.0
    for stage in range(len(waits)):
        elapsed += waits[stage]
        waits[stage] = elapsed
