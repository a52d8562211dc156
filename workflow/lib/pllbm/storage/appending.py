"""Adding a chain's segments to its HDF5 file."""

import math
from typing import Any

import h5py
import numpy as np

from pllbm.model.parameters import LOG_STRENGTHS, W, X, select
from pllbm.sampler.options import Options
from pllbm.sampler.position import LOG_SCALES, N_RUNS, RUNS, TRACES, Segment
from pllbm.storage.hdf5 import raise_if_failed

_CHUNK_VALUES = 2**15
_LEAST_CHUNK_ROWS = 512
# With this many items for each, iterations pass between two draws that keep the items' strengths.
_ITEMS_AN_ITERATION, _LONGEST_ITEM_GAP = 16, 10
_ASSESSORS_AN_ITERATION = 500


def item_thin(options: Options, n_assessors: int, n_items: int) -> int:
    """How many draws pass for each that keeps the family's own parameters, which can be large.

    The rule is part of the stored format, since a chain that is extended must go on by it.
    """
    gap = min(n_items // _ITEMS_AN_ITERATION, _LONGEST_ITEM_GAP) * options.family.items_vary
    if options.family.assessors_vary:
        gap = max(gap, min(n_assessors // _ASSESSORS_AN_ITERATION, _LONGEST_ITEM_GAP))
    return max(math.ceil(gap / options.thin), 1)


class PendingDraws:
    """What a chain has drawn and not yet written: every iteration's traces, and the kept draws."""

    def __init__(self, options: Options):
        self._options, self.nbytes = options, 0
        self._parts: dict[str, list[Any]] = {}
        self._tally = np.zeros((2, 2, 2, 2), np.int64)
        self._attributes: dict[str, int] = {}

    def add(self, segment: Segment, done: int) -> None:
        """Take a segment that ends at iteration `done`, and is all burn-in or has none."""
        options, arrays, iterations = self._options, segment.arrays, segment.iterations(done)
        self._tally[int(done > options.burn_in)] += segment.tally
        parts = {name: arrays[name] for name in (*TRACES, "shapes") if arrays[name].size}
        kept = options.keeps(iterations)
        parts |= select((W, X, LOG_STRENGTHS, LOG_SCALES, N_RUNS, RUNS), arrays, kept)
        sizes = (arrays[name].shape[1] if name in arrays else 0 for name in ("w", "x"))
        thin = self._attributes["item_thin"] = item_thin(options, *sizes)
        draws_before = (iterations - options.burn_in) // options.thin - 1
        # The position at the end of the file holds what is given, or has no numbers.
        own = (one for one in options.family.own if arrays[one.name].size and not one.is_given)
        parts |= select(own, arrays, kept & (draws_before % thin == 0))
        for name, values in parts.items():
            self._parts.setdefault(name, []).append(values)
            self.nbytes += values.nbytes

    def write_to(self, content: h5py.File) -> None:
        tally = content.require_dataset("tally", self._tally.shape, np.int64, fletcher32=True)
        tally[...] += self._tally
        content.attrs.update(self._attributes)
        for name, parts in self._parts.items():
            _append(content, name, parts)
            raise_if_failed(content)


def _append(content: h5py.File, name: str, parts: list[Any]) -> None:
    values, n_rows = parts[0], sum(map(len, parts))
    if name not in content:
        row = values.shape[1:]
        # A small chain gets small chunks, as the last one takes its full space.
        rows = max(2 * n_rows, _LEAST_CHUNK_ROWS)
        # Labels change little between draws. The last digits of floats are noise.
        packing = {"compression": 1, "shuffle": True} if values.dtype.kind == "i" else {}
        content.create_dataset(
            name,
            (0, *row),
            values.dtype,
            maxshape=(None, *row),
            chunks=(min(max(_CHUNK_VALUES // values[0].size, 1), rows), *row),
            fletcher32=True,
            **packing,
        )
    stored = content[name]
    first = len(stored)
    stored.resize(first + n_rows, axis=0)
    # Part by part, as joining them would copy the strengths once more.
    for part in parts:
        stored[first : first + len(part)] = part
        first += len(part)
