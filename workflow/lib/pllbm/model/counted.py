"""A draw's clusters as counts, so that summaries of repeated rankings work on the distinct ones.

Assessors of one *kind* gave the same ranking. A draw says how many of each kind each cluster holds:
that is a *run*. Given the runs, every way to deal a kind's labels to its assessors is equally
probable.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from pllbm.data.packed import PackedRankings, take_assessors
from pllbm.numerics.arrays import Ints
from pllbm.numerics.compiled import inner_kernel
from pllbm.numerics.random_choices import uniform_at


class Kinds:
    """The assessors' kinds, which count from 0."""

    def __init__(self, of_assessors: Ints):
        self.of_assessors, self.sizes = of_assessors, np.bincount(of_assessors)
        self._last: tuple[Ints, Ints | None] = of_assessors, np.arange(len(self.sizes))

    @cached_property
    def examples(self) -> Ints:
        """One assessor of each kind."""
        examples = np.empty(len(self.sizes), np.int64)
        examples[self.of_assessors] = np.arange(len(self.of_assessors))
        return examples

    def rankings(self, data: PackedRankings) -> PackedRankings:
        return take_assessors(data, self.examples)

    def labels(self, of_assessors: Ints) -> Ints | None:
        """Each kind's label, or None if two assessors of one kind have different ones."""
        # Summaries ask this of the same array for every draw.
        if of_assessors.__array_interface__ != self._last[0].__array_interface__:
            labels = of_assessors[self.examples]
            are_alike = np.array_equal(labels[self.of_assessors], of_assessors)
            self._last = of_assessors, labels if are_alike else None
        return self._last[1]


class CountedLabels:
    """One draw's runs, in order of their kinds. Where an array is needed, they are dealt out."""

    def __init__(self, kinds: Kinds, runs: Ints, key: int, deal: Callable[[], Ints]):
        self.kinds, self._key, self._deal = kinds, key, deal
        self.clusters, self.copies = runs.T.astype(np.int64)
        self.of_kinds = np.searchsorted(kinds.sizes.cumsum(), self.copies.cumsum())
        self.firsts = np.searchsorted(self.of_kinds, np.arange(len(kinds.sizes) + 1))

    def __len__(self) -> int:
        return len(self.kinds.of_assessors)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Ints:
        return np.asarray(self._deal(), dtype)

    def __getitem__(self, assessors: Ints | slice) -> Ints:
        """The labels of some assessors, in a deal that stops with them."""
        if isinstance(assessors, slice):
            return self._deal()[assessors]
        distinct, places = np.unique(assessors, return_inverse=True)
        kinds, runs = self.kinds.of_assessors[distinct].astype(np.int64), np.empty_like(distinct)
        _deal_some(kinds, self.firsts, self.copies.copy(), self._key, runs)
        return np.asarray(self.clusters[runs][places].astype(np.int32))


@inner_kernel
def _deal_some(kinds: Ints, firsts: Ints, left: Ints, key: int, runs: Ints) -> None:
    for place, kind in enumerate(kinds):
        total = 0
        for run in range(firsts[kind], firsts[kind + 1]):
            total += left[run]
        run, passed = firsts[kind], int(uniform_at(key, place) * total)
        while passed >= left[run]:
            run, passed = run + 1, passed - left[run]
        runs[place] = run
        left[run] -= 1


def group_sizes(labels: Ints | CountedLabels) -> Ints:
    if isinstance(labels, CountedLabels):
        return np.bincount(labels.clusters, labels.copies).astype(np.int64)
    return np.bincount(labels)


def paired(labels: Ints, drawn: Ints | CountedLabels) -> tuple[Ints, Ints, Ints | None]:
    """Pairs of a label and a drawn one, and how many entities have each, unless it is one."""
    if isinstance(drawn, CountedLabels) and (of_kinds := drawn.kinds.labels(labels)) is not None:
        return of_kinds[drawn.of_kinds], drawn.clusters, drawn.copies
    return labels, np.asarray(drawn), None


def are_known_equal(labels: Ints | None, drawn: Ints | CountedLabels) -> bool:
    """Whether two lists of labels are the same. Counted ones are not dealt out to tell."""
    return (
        isinstance(labels, np.ndarray)
        and isinstance(drawn, np.ndarray)
        and np.array_equal(labels, drawn)
    )
