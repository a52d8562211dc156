"""One chain's draws in an HDF5 file, read a slab at a time."""

import io
import json
import shutil
import threading
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from pllbm.arrays import Floats, Ints
from pllbm.files import open_binary
from pllbm.posterior.hdf5 import read_header, reading

TRACES = ("n_clusters", "n_blocks", "log_likelihood")
# A smaller chain stays in memory, where it holds no file open.
SMALL_CHAIN_BYTES = 2**24
_SLAB_VALUES = 2**21

Header = dict[str, Any]


class Draw(NamedTuple):
    w: Ints
    x: Ints
    log_strengths: Floats  # clusters by blocks; each row has mean zero


def begins(stored: list[Header], wanted: list[Header]) -> bool:
    """Whether the wanted chains are the stored ones, or those run on for longer."""
    return len(stored) == len(wanted) and all(
        old["options"]["iterations"] <= new["options"]["iterations"]
        and with_iterations(old, 0) == with_iterations(new, 0)
        for old, new in zip(stored, wanted, strict=True)
    )


def with_iterations(header: Header, iterations: int) -> Header:
    return header | {"options": header["options"] | {"iterations": iterations}}


class Chain:
    """A finished chain. It takes over `file`, and stays readable if that is renamed or deleted."""

    def __init__(self, file: IO[bytes], name: str):
        self._file, self._name, self._lock = file, name, threading.Lock()
        weakref.finalize(self, file.close)
        with reading(file, name) as content:
            self.header = read_header(content)
            self.whole_traces = {trace: content[trace][:] for trace in TRACES}
            self.tally: Ints = content["tally"][:]  # [burn-in or kept, then as in Segment]
            # The earliest files have none of these five.
            self.code = content.attrs.get("code_sha256", "unknown")
            self.position = content["position"][:].tobytes() if "position" in content else b""
            self.versions = json.loads(content.attrs.get("versions", "{}"))
            self.seconds = float(content.attrs.get("seconds", np.nan))
            self.rounds = int(content.attrs.get("rounds", 1))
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

    def verify(self) -> None:
        """Reading a chunk tests its checksum."""
        with self._lock, reading(self._file, self._name) as content:
            for stored in content.values():
                for chunk in stored.iter_chunks():
                    stored[chunk]

    def labels(self, margin: str) -> Iterator[Ints]:
        """The draws of `w` or `x`, a slab of rows at a time."""
        for first in range(0, len(self), self._slab):
            yield self.read(margin, first, first + self._slab)

    def draws(self, indices: Ints) -> Iterator[Draw]:
        """The draws at `indices`, which ascend."""
        if len(indices) == 0:
            return
        starts = self._cell_starts
        # Rows that lie far apart are read one by one.
        breaks = (np.diff(indices // self._slab) > 0) | (np.diff(indices) > self._slab / 32)
        for slab in np.split(indices, np.flatnonzero(breaks) + 1):
            first, end = slab[0], slab[-1] + 1
            w, x = self.read("w", first, end), self.read("x", first, end)
            cells = self.read("log_strengths", starts[first], starts[end])
            for index in slab:
                own = cells[starts[index] - starts[first] : starts[index + 1] - starts[first]]
                matrix = own.reshape(self.traces["n_clusters"][index], -1).astype(float)
                yield Draw(w[index - first], x[index - first], matrix)

    def read(self, name: str, first: int, end: int | None) -> Any:
        with self._lock, reading(self._file, self._name) as content:
            return content[name][first:end]


def affordable_draws(n_entities: int) -> int:
    """How many draws an estimate may use, where it must visit every label of each."""
    return max(12_000_000 // n_entities, 400)


def draws_of(chains: list[Chain], most: int | None = None) -> Iterator[Draw]:
    """Every draw of the chains, or `most` of them, evenly spaced."""
    length = len(chains[0])
    total = length * len(chains)
    chosen = np.linspace(0, total - 1, min(most or total, total)).round().astype(int)
    for number, chain in enumerate(chains):
        yield from chain.draws(chosen[chosen // length == number] % length)
