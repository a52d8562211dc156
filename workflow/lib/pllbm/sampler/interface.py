"""The interface of every sampler, for the loop that runs it and for the plan of a run."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator

from pllbm.data.covariates import Designs
from pllbm.data.packed import PackedRankings, take_assessors
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Ints
from pllbm.sampler.options import Options
from pllbm.sampler.position import Position, Segment
from pllbm.sampler.start import Start


class Sampler(ABC):
    """A way to draw from one family's posterior, for these data and options.

    Each chain runs a shallow copy, so what `prepare` and later calls set is that chain's own.
    """

    name: ClassVar[str]  # its folder in `sampler/`. A stored chain holds it
    # False for a sampler that keeps only counts of identical rankings. Its log-likelihood then
    # sums over the orders of ties.
    visits_assessors: ClassVar[bool] = True
    is_large: ClassVar[bool] = True  # whether it takes long to compile
    # If it counts assessors, the kind of each. Those of one kind can swap clusters.
    kinds: Ints | None = None
    designs: Designs | None = None  # of the covariates, for a family that takes them

    def __init__(self, data: PackedRankings, options: Options, clusters: int | Ints = 1):
        """Plan for chains that start from these `clusters`: a number of them, or labels."""
        self.data, self.options = data, options

    @classmethod
    def if_suited(cls, data: PackedRankings, options: Options, clusters: int | Ints) -> Self | None:
        return cls(data, options, clusters)

    @classmethod
    def makes_search(cls, data: PackedRankings) -> bool:
        return False

    def resampled(self, sample: Ints) -> "Sampler":
        """The sampler of these assessors, who are in order and may repeat, for an ensemble."""
        return type(self)(take_assessors(self.data, sample), self.options)

    @abstractmethod
    def prepare(self, at: Position | None, helpers: Executor, threads: int) -> None:
        """Get ready to start a chain, or to go on from a position, on up to so many threads."""

    @abstractmethod
    def start(self, start: Start, rng: Generator) -> Position:
        """The position before the first iteration."""

    @abstractmethod
    def advance(self, at: Position, length: int, rng: Generator) -> tuple[Position, Segment]:
        """Run at most `length` iterations. The caller counts them, and keeps the generator."""

    def search(
        self, at: Position, rng: Generator, is_due: Callable[[], bool]
    ) -> Iterator[Position]:
        """Search for the best mode. It gives a position whenever one is due, and the result."""
        return iter(())

    @abstractmethod
    def work(self, at: Position) -> int:
        """About how many table cells a round of moves visits from here."""

    def watched(self, segment: Segment) -> list[Any]:
        """The traces that the tuning goes by."""
        return [segment.arrays["n_clusters"], segment.arrays["n_blocks"]]

    @abstractmethod
    def tuned(self, at: Position) -> Position:
        """The position with the effort of each later iteration fixed, after the burn-in."""

    @staticmethod
    @abstractmethod
    def score(data: PackedRankings, options: Options, draw: Any, rng: Generator) -> float:
        """The rough log posterior mass around a draw, by which modes are compared."""

    @property
    @abstractmethod
    def main_kernel(self) -> Any:
        """The kernel that makes the iterations. If it is cached, the rest are assumed to be."""

    def flat_state(self) -> State:
        """A state with one cluster and one block, to compile with."""
        w, x = (np.zeros(size, np.int32) for size in (self.data.n_assessors, self.data.n_items))
        return self.options.family.flat_state(w, x, self.options.first_shapes)

    @abstractmethod
    def compile_last_moves(self, state: State, rng: Generator) -> None:
        """Compile the main kernel's last callees, so that a spare core can share the work."""

    def compile_search(self, state: State, rng: Generator) -> None:  # noqa: B027
        """Compile the parts of the search that do not need the main kernel."""

    def axis_lengths(self) -> dict[str, int]:
        """The most that any further axes of its family's parameters can measure."""
        return {}

    def cluster_bytes(self, n_clusters: int) -> float:
        """The disk that a draw's clusters take."""
        return label_bytes(self.data.n_assessors, n_clusters)


def label_bytes(n_entities: int, n_groups: int) -> float:
    """The disk that compressed labels take. Those that seldom change take less."""
    return n_entities * (math.log2(n_groups) + 1) / 8 if n_groups > 1 else 0.0
