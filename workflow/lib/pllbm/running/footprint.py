"""The disk and the memory that a fit takes, from the size of its data."""

import math
from typing import NamedTuple

from pllbm.model.models import MODELS
from pllbm.sampler.interface import Sampler, label_bytes
from pllbm.sampler.options import Options
from pllbm.storage.appending import item_thin

# The log-likelihood, and the numbers of groups once they are compressed.
_TRACE_BYTES = 10
# HDF5's own structure, and the unused ends of its chunks.
_FILE_BYTES = 40_000
# Python with its libraries and the kernels, on a first run, which also compiles them.
_BASE_MB = 550
# Summaries use a bounded number of draws. This is what they take when they reach that bound.
_MOST_SUMMARY_MB = 450


class Size(NamedTuple):
    assessors: int
    items: int
    positions: int


class Groups(NamedTuple):
    clusters: int
    blocks: int


def chain_bytes(size: Size, sampler: Sampler, options: Options, groups: Groups, done: int) -> float:
    """The size of a chain's file after `done` iterations."""
    # Parameters are in single precision, and each cluster's scale in double.
    lengths = size._asdict() | groups._asdict() | sampler.axis_lengths()
    drawn = (one for one in options.family.own if not one.is_given)
    own = sum(4 * math.prod(lengths[axis] for axis in one.axes) for one in drawn)
    draw: float = groups.clusters * (4 * groups.blocks + 8) + own // item_thin(
        options, size.assessors, size.items
    )
    draw += label_bytes(size.items, groups.blocks) + sampler.cluster_bytes(groups.clusters)
    traces = _TRACE_BYTES + 8 * len(options.first_shapes)
    return float(options.draws_after(done) * draw + traces * done + _FILE_BYTES * (done > 0))


def working_mb(size: Size, model: str) -> float:
    """What one chain needs while it runs."""
    if MODELS[model].family.assessors_vary:
        # It never holds a table of all assessors by all items, but its start samples one.
        sampled = 24 * min(size.assessors * size.items, 8_000_000)
        return 1e-6 * (12 * size.positions + 4000 * size.assessors + 8000 * size.items + sampled)
    # Real tumours put most genes in blocks of their own, but more items seldom add blocks.
    columns = size.items if MODELS[model].has_strength_for_each_item else min(size.items, 1000)
    return 1e-6 * (24 * size.positions + 40 * size.assessors * columns + 2000 * size.items)


def memory_bytes(size: Size, options: Options, n_chains: int, at_once: int) -> float:
    """The peak memory of a fit with its summaries."""
    labels = n_chains * options.draws_after(options.iterations) * (size.assessors + size.items)
    summary_mb = min(1e-4 * labels, _MOST_SUMMARY_MB)
    sampling_mb = at_once * working_mb(size, options.model)
    # The traces stay in memory, and a report holds them as a table.
    return 1e6 * (_BASE_MB + sampling_mb + summary_mb) + 100 * n_chains * options.iterations


def in_units(n_bytes: float) -> str:
    """A size in words, to two figures, as it is an estimate."""
    rounded = float(f"{n_bytes:.2g}")
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if rounded >= scale:
            return f"{rounded / scale:,g} {unit}"
    return f"{math.ceil(rounded / 1e3)} kB"
