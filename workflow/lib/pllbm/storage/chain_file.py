"""One chain's draws in an HDF5 file, read a slab at a time."""

import io
import json
import math
import os
import shutil
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np

from pllbm.model.counted import Kinds
from pllbm.model.models import MODELS
from pllbm.model.parameters import LOG_STRENGTHS, BlockModel, Parameter, Rows, State, W, X
from pllbm.numerics.arrays import Ints
from pllbm.sampler.position import RUNS, TRACES, Position
from pllbm.storage.hdf5 import Header, read_header, reading, verify
from pllbm.storage.positions import decode_position
from pllbm.storage.runs import Dealer
from pllbm.storage.upgrade import chain_attributes, position_after, upgraded_header
from pllbm.system.files import atomic_write, move_into_place, open_binary

# A smaller chain stays in memory, where it holds no file open.
SMALL_CHAIN_BYTES = 2**24
_SLAB_VALUES = 2**21


def is_beginning_of(stored: Header, wanted: Header) -> bool:
    """Whether the wanted chain is the stored one, or that one run on for longer."""
    is_no_shorter = stored["options"]["iterations"] <= wanted["options"]["iterations"]
    return is_no_shorter and with_options(stored, iterations=0) == with_options(
        wanted, iterations=0
    )


def with_options(header: Header, **options: int) -> Header:
    return header | {"options": header["options"] | options}


class Chain:
    """A finished chain. It takes over `file`, and stays readable if that is renamed or deleted."""

    def __init__(self, file: IO[bytes], name: str):
        self._file, self._name, self._lock = file, name, threading.Lock()
        self._draft: Path | None = None
        self._stamp: tuple[int, ...] | None = None
        weakref.finalize(self, file.close)
        with reading(file, name) as content:
            self.header, about = upgraded_header(read_header(content)), chain_attributes(content)
            options = self.header["options"]
            self._family, self.iterations = MODELS[options["model"]].family, options["iterations"]
            self.whole_traces = {trace: content[trace][:] for trace in TRACES}
            shapes = content["shapes"][:].T if "shapes" in content else []
            self.whole_traces |= dict(zip(self._family.shapes, shapes, strict=False))
            self.tally: Ints = content["tally"][:]  # [burn-in or kept, then as in Segment]
            self._dealer = Dealer(content) if "kinds" in content else None
            counts = {"n_runs": content["n_runs"][:]} if self._dealer else {}
            # The arrays that every draw has.
            self._of_blocks = (RUNS if self._dealer else W), X, LOG_STRENGTHS
            self._own = tuple(one for one in self._family.own if one.name in content)
            stacked = (*self._of_blocks, *self._own)
            widths = {one: math.prod(content[one.name].shape[1:]) for one in stacked}
        self.code, self.sampler = str(about["code_sha256"]), str(about["sampler"])
        self.seconds, self.rounds = float(about["seconds"]), int(about["rounds"])
        self.versions, self._item_thin = json.loads(about["versions"]), int(about["item_thin"])
        # A value for each draw, where the whole traces have one for each iteration.
        kept = slice(options["burn_in"] + options["thin"] - 1, None, options["thin"])
        self.traces = {name: trace[kept] for name, trace in self.whole_traces.items()}
        self._kept_iterations = range(1, self.iterations + 1)[kept]
        # The draws that also hold the family's own parameters.
        self.whole_draws = np.arange(0, len(self), self._item_thin)
        of_whole = {name: trace[self.whole_draws] for name, trace in self.traces.items()}
        self._rows = {one: Rows(one, self.traces | counts) for one in self._of_blocks}
        self._rows |= {one: Rows(one, of_whole) for one in self._own}
        self._most_values = {one: widths[one] * self._rows[one].lengths.max() for one in stacked}

    @classmethod
    def open(cls, path: Path, is_draft: bool = False) -> "Chain":
        """Open a chain's file. Storing the chain later moves a draft, and copies any other file."""
        file = open_binary(path)
        status = os.fstat(file.fileno())
        if status.st_size <= SMALL_CHAIN_BYTES:
            with file:
                content = file.read()
            file = io.BytesIO(content)
        chain = cls(file, str(path))
        chain._draft, chain._stamp = path if is_draft else None, _stamp(status)
        return chain

    def __len__(self) -> int:
        return len(self._kept_iterations)

    @property
    def kinds(self) -> Kinds | None:
        """The assessors' kinds, if summaries should count them."""
        return self._dealer.kinds if self._dealer and self._dealer.are_counts_quicker else None

    def __reduce__(self) -> tuple[Any, ...]:
        copy = io.BytesIO()
        self.copy_to(copy)
        return Chain, (copy, self._name)

    def copy_to(self, target: IO[bytes]) -> None:
        with self._lock:
            self._file.seek(0)
            shutil.copyfileobj(self._file, target)

    @contextmanager
    def storing(self, path: Path) -> Iterator[None]:
        """Write the chain to `path` when the block ends without an error."""
        if self._draft:
            yield
            move_into_place(self._draft, path)
            self._draft, self._name = None, str(path)
        elif path.exists() and _stamp(path.stat()) == self._stamp:
            yield
        else:
            with atomic_write(path) as partial:
                with partial.open("wb") as file:
                    self.copy_to(file)
                yield

    def verify(self) -> None:
        with self._lock:
            verify(self._file, self._name)

    def last_position(self) -> Position:
        """Where the chain stands, so that it can be run on."""
        with self._reading() as content:
            if "position" in content:
                return decode_position(content["position"][:].tobytes(), self._family)
            log_scales = content["log_scales"][-self.traces["n_clusters"][-1] :]
        return position_after(next(self.block_draws([len(self) - 1])), log_scales, self.header)

    def labels(self, margin: str) -> Iterator[Ints]:
        """The draws of `w` or `x`, a slab of rows at a time."""
        n_entities = len(getattr(next(self.block_draws([0], may_count=True)), margin))
        for first in range(0, len(self), size := max(_SLAB_VALUES // n_entities, 1)):
            if margin == "w" and self._dealer:
                slab = np.arange(first, min(first + size, len(self)))
                yield np.array([draw.w for draw in self.block_draws(slab)])
            else:
                with self._reading() as content:
                    rows = content[margin][first : first + size]
                yield rows

    def block_draws(self, indices: Any, may_count: bool = False) -> Iterator[BlockModel]:
        """The labels and the blocks' log-strengths of the draws at `indices`, which ascend.

        Each cluster's log-strengths have mean zero. With `may_count`, `w` may be `CountedLabels`.
        """
        return (BlockModel(*fields) for fields in self._fields(indices, (), may_count))

    def draws(self, indices: Ints, may_count: bool = False) -> Iterator[State]:
        """The draws at `indices`, which ascend among `whole_draws`, with all their parameters."""
        if np.any(indices % self._item_thin):
            raise LookupError("a draw was stored without the items' own strengths")
        shapes = [self.traces[name][indices] for name in self._family.shapes if name in self.traces]
        learned = np.reshape(shapes, (len(shapes), len(indices))).T.copy()
        for fields, of_draw in zip(
            self._fields(indices, self._own, may_count), learned, strict=True
        ):
            own = {one.name: values for one, values in zip(self._own, fields[3:], strict=True)}
            yield self._family.state(*fields[:3], of_draw, **own, **self._constants)

    @cached_property
    def _constants(self) -> dict[str, Any]:
        """The family's parameters that are the same in every draw, and so are stored only once."""
        names = [one.name for one in self._family.own if one not in self._own]
        return {name: getattr(self.last_position().state, name) for name in names}

    def _fields(
        self, indices: Any, own: tuple[Parameter, ...], may_count: bool
    ) -> Iterator[list[Any]]:
        """Each draw's `w`, `x` and log-strengths, and then these of the family's own parameters."""
        size = max(_SLAB_VALUES // max(self._most_values[p] for p in (*self._of_blocks, *own)), 1)
        # Rows that lie far apart are read one by one.
        breaks = (np.diff(np.floor_divide(indices, size)) > 0) | (np.diff(indices) > size / 8)
        for slab in np.split(indices, np.flatnonzero(breaks) + 1) if len(indices) else ():
            places = dict.fromkeys(self._of_blocks, slab)
            places |= dict.fromkeys(own, slab // self._item_thin)
            with self._reading() as content:
                columns = [self._rows[p].unstack(content[p.name], at) for p, at in places.items()]
            for index, w, x, logs, *others in zip(slab, *columns, strict=True):
                if self._dealer and may_count and self.kinds:
                    w = self._dealer.counted(w, self._kept_iterations[index], len(logs))
                elif self._dealer:
                    w, clusters = self._dealer.deal(w, self._kept_iterations[index], len(logs))
                    logs = logs[clusters]
                yield [w, x, *(values.astype(float) for values in (logs, *others))]

    @contextmanager
    def _reading(self) -> Iterator[Any]:
        with self._lock, reading(self._file, self._name) as content:
            yield content


def _stamp(status: os.stat_result) -> tuple[int, ...]:
    """Numbers that stay the same for one file while nobody writes to it."""
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def affordable_draws(n_entities: int) -> int:
    """How many draws an estimate may use, where it must visit every label of each."""
    return max(12_000_000 // n_entities, 400)


def spaced_draws(chains: list[Chain], most: int | None = None) -> Iterator[BlockModel]:
    """The labels and blocks' strengths of every draw of the chains, or `most`, evenly spaced."""
    for chain, indices in _spaced(chains, np.arange(len(chains[0])), most):
        yield from chain.block_draws(indices, may_count=True)


def whole_draws(chains: list[Chain], most: int | None = None) -> Iterator[State]:
    """Every draw of the chains that has all its parameters, or `most` of them, evenly spaced."""
    for chain, indices in _spaced(chains, chains[0].whole_draws, most):
        yield from chain.draws(indices, may_count=True)


def _spaced(chains: list[Chain], among: Ints, most: int | None) -> list[tuple[Chain, Ints]]:
    total = len(among) * len(chains)
    chosen = np.linspace(0, total - 1, min(most or total, total)).round().astype(int)
    numbers, places = np.divmod(chosen, len(among))
    return [(chain, among[places[numbers == number]]) for number, chain in enumerate(chains)]
