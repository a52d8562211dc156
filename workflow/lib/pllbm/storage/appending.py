"""Adding a chain's segments to its HDF5 file."""

from typing import Any

import h5py
import numpy as np

from pllbm.sampler.options import Options
from pllbm.sampler.segment import Segment
from pllbm.storage.chain_file import TRACES
from pllbm.storage.hdf5 import raise_if_failed

_CHUNK_VALUES = 2**15
_LEAST_CHUNK_ROWS = 512


class PendingDraws:
    """What a chain has drawn and not yet written: every iteration's traces, and the kept draws."""

    def __init__(self, options: Options):
        self._options, self.nbytes = options, 0
        self._parts: dict[str, list[Any]] = {}
        self._tally = np.zeros((2, 2, 2, 2), np.int64)

    def add(self, segment: Segment, done: int) -> None:
        """The segment ends at iteration `done`, and does not straddle the end of the burn-in."""
        self._tally[int(done > self._options.burn_in)] += segment.tally
        parts = {name: getattr(segment, name) for name in TRACES}
        kept = self._options.keeps(np.arange(done - len(segment.w), done) + 1)
        if kept.any():
            one, clusters = np.ones(len(kept), np.int64), segment.n_clusters.astype(np.int64)
            cells = clusters * segment.n_blocks
            rows_a_draw = {"w": one, "x": one, "log_strengths": cells, "log_scales": clusters}
            for name, rows in rows_a_draw.items():
                values = getattr(segment, name)
                parts[name] = values if kept.all() else values[np.repeat(kept, rows)]
        for name, values in parts.items():
            self._parts.setdefault(name, []).append(values)
            self.nbytes += values.nbytes

    def write_to(self, content: h5py.File) -> None:
        tally = content.require_dataset("tally", self._tally.shape, np.int64, fletcher32=True)
        tally[...] += self._tally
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
