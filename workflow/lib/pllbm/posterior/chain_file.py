"""One chain's draws in an HDF5 file, written as they come and read a slab at a time."""

import hashlib
import io
import shutil
import threading
import weakref
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, NamedTuple

import h5py
import numpy as np

from pllbm.arrays import Floats, Ints
from pllbm.data.rankings import Rankings, digest, packed
from pllbm.dependencies import source_digest
from pllbm.errors import InputError
from pllbm.files import open_binary
from pllbm.posterior.hdf5 import read_header, reading, writing
from pllbm.sampler.chain import run_chain
from pllbm.sampler.options import Options
from pllbm.sampler.start import Start

TRACES = ("n_clusters", "n_blocks", "log_likelihood")
# A smaller chain stays in memory, where it holds no file open.
SMALL_CHAIN_BYTES = 2**24
# Taken on import: an edit made later is not the code that runs.
_CODE = source_digest(__file__)
_SLAB_VALUES = 2**21
_CHUNK_VALUES = 2**15


class Draw(NamedTuple):
    w: Ints
    x: Ints
    log_strengths: Floats  # clusters by blocks; each row has mean zero


def chain_header(data: Rankings, options: Options, start: Start, number: int) -> dict[str, Any]:
    """All that decides a chain's draws. The number of other chains does not."""
    return {
        "chain": number,
        "data_sha256": digest(data),
        "options": {name: value for name, value in asdict(options).items() if name != "chains"},
        "start": [
            side if isinstance(side, int) else hashlib.sha256(side.astype("<i8").data).hexdigest()
            for side in start
        ],
    }


def record_chain(
    file: IO[bytes],
    data: Rankings,
    options: Options,
    start: Start,
    number: int,
    threads: int,
    on_progress: Callable[[int], None],
) -> None:
    """Run a chain into `file`. Traces and tallies cover the burn-in; draws do not."""
    with writing(file, chain_header(data, options, start, number)) as content:
        content.attrs["code_sha256"] = _CODE
        tally, done = np.zeros((2, 2, 2, 2), np.int64), 0
        for segment in run_chain(packed(data), options, start, number, threads):
            kept = done >= options.burn_in
            tally[int(kept)] += segment.tally
            for name in TRACES + (("w", "x", "log_strengths", "log_scales") if kept else ()):
                _append(content, name, getattr(segment, name))
            done += len(segment.log_likelihood)
            on_progress(done)
        content.create_dataset("tally", data=tally, fletcher32=True)


def holds_chain(path: Path, header: dict[str, Any]) -> bool:
    """Whether this very code has already recorded that chain there, and the file is sound."""
    try:
        with open_binary(path) as file, reading(file, path) as content:
            code = content.attrs["code_sha256"]
            if (read_header(content), code) != (header, _CODE):
                return False
            # Reading a chunk verifies its checksum.
            for stored in content.values():
                for chunk in stored.iter_chunks():
                    stored[chunk]
    except InputError:
        return False
    return True


def _append(content: h5py.File, name: str, values: Any) -> None:
    if name not in content:
        row = values.shape[1:]
        rows = min(max(_CHUNK_VALUES // values[0].size, 1), 64 * len(values))
        # Labels change little between draws. The last digits of floats are noise.
        packing = {"compression": 1, "shuffle": True} if values.dtype.kind == "i" else {}
        content.create_dataset(
            name,
            (0, *row),
            values.dtype,
            maxshape=(None, *row),
            chunks=(rows, *row),
            fletcher32=True,
            **packing,
        )
    stored = content[name]
    stored.resize(len(stored) + len(values), axis=0)
    stored[-len(values) :] = values


class Chain:
    """A finished chain. It takes over `file`, and stays readable if that is renamed or deleted."""

    def __init__(self, file: IO[bytes], name: str):
        self._file, self._name, self._lock = file, name, threading.Lock()
        weakref.finalize(self, file.close)
        with reading(file, name) as content:
            self.header = read_header(content)
            self.whole_traces = {trace: content[trace][:] for trace in TRACES}
            self.tally: Ints = content["tally"][:]  # [burn-in or kept, then as in Segment]
            self._n_entities = {margin: content[margin].shape[1] for margin in "wx"}
        burn_in = self.header["options"]["burn_in"]
        self.traces = {name: trace[burn_in:] for name, trace in self.whole_traces.items()}
        cells = self.traces["n_clusters"].astype(np.int64) * self.traces["n_blocks"]
        self._cell_starts = np.concatenate([[0], np.cumsum(cells)])
        self._slab = max(_SLAB_VALUES // max(cells.max(), *self._n_entities.values()), 1)

    @classmethod
    def open(cls, path: Path) -> "Chain":
        file = open_binary(path)
        if path.stat().st_size > SMALL_CHAIN_BYTES:
            return cls(file, str(path))
        with file:
            return cls(io.BytesIO(file.read()), str(path))

    def __len__(self) -> int:
        return len(self._cell_starts) - 1

    def __reduce__(self) -> tuple[Any, ...]:
        copy = io.BytesIO()
        self.copy_to(copy)
        return Chain, (copy, self._name)

    def copy_to(self, target: IO[bytes]) -> None:
        with self._lock:
            self._file.seek(0)
            shutil.copyfileobj(self._file, target)

    def labels(self, margin: str) -> Iterator[Ints]:
        """The draws of `w` or `x`, a slab of rows at a time."""
        for first in range(0, len(self), self._slab):
            yield self._read(margin, first, first + self._slab)

    def draws(self, indices: Ints) -> Iterator[Draw]:
        """The draws at `indices`, which ascend."""
        if len(indices) == 0:
            return
        starts = self._cell_starts
        for slab in np.split(indices, np.flatnonzero(np.diff(indices // self._slab)) + 1):
            first, end = slab[0], slab[-1] + 1
            w, x = self._read("w", first, end), self._read("x", first, end)
            cells = self._read("log_strengths", starts[first], starts[end])
            for index in slab:
                own = cells[starts[index] - starts[first] : starts[index + 1] - starts[first]]
                matrix = own.reshape(self.traces["n_clusters"][index], -1).astype(float)
                yield Draw(w[index - first], x[index - first], matrix)

    def _read(self, name: str, first: int, end: int) -> Any:
        with self._lock, reading(self._file, self._name) as content:
            return content[name][first:end]


def draws_of(chains: list[Chain], most: int | None = None) -> Iterator[Draw]:
    """Every draw of the chains, or `most` of them, evenly spaced."""
    length = len(chains[0])
    total = length * len(chains)
    chosen = np.linspace(0, total - 1, min(most or total, total)).round().astype(int)
    for number, chain in enumerate(chains):
        yield from chain.draws(chosen[chosen // length == number] % length)
