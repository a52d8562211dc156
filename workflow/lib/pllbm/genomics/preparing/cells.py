"""Sparse data, as single cells give: a cell ranks the genes that it expresses, and no others.

A gene's score is its value over its typical one, the mean share that it has of the cells that
express it. Unscaled, every cell would lead with the same abundant genes, and how surely it did
would follow its depth of sequencing, which the model would take for a difference between cells.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from pllbm.genomics.preparing.values import IN_WORDS, LOGGED, SCALED, above_floors, unlogged
from pllbm.numerics.arrays import Floats, Ints, Mask
from pllbm.readers.expression.held import HeldMatrix

_VALUES_A_BLOCK = 2_000_000
# Bulk samples have hardly a zero in the genes with this mean share, and cells have many.
_COMMON_SHARE, _MANY_ZEROS = 1e-5, 0.2
_FEWEST_CELLS, _BINS = 3, 20


class Genes(NamedTuple):
    """What each gene's shares of the cells' totals come to."""

    n_expressing: Ints
    means: Floats
    variances: Floats
    zeros: Floats  # the share of the cells in which it is zero, and not missing

    @property
    def are_sparse(self) -> bool:
        common = self.zeros[self.means >= _COMMON_SHARE]
        return len(common) == 0 or common.mean() > _MANY_ZEROS


class Cells:
    """Some samples of a matrix, with their values on a linear scale."""

    def __init__(
        self, matrix: HeldMatrix, samples: list[str], kind: str, base: float | None = None
    ):
        """Logs are natural ones, unless they have another `base`. With 1, they are no logs."""
        self.matrix, self.samples, self._kind = matrix, samples, kind
        self.base = (base or math.e) if kind == LOGGED else 1.0
        self._values = above_floors(matrix) if kind == SCALED else matrix.values

    @property
    def in_words(self) -> str:
        """What the values are taken for."""
        named = {1.0: "normalised counts", math.e: "natural logs"}
        of_logs = named.get(self.base, f"logs to the base {self.base:g}")
        return of_logs if self._kind == LOGGED else IN_WORDS[self._kind]

    def blocks(self) -> Iterator[Any]:
        """The cells a block at a time, with no stored zeros. A negative value counts as missing."""
        rows = self.matrix.rows_of(self.samples)
        n_blocks = min(self._values.size // _VALUES_A_BLOCK + 1, len(rows))
        for part in np.array_split(rows, n_blocks):
            block = sparse.csr_array(self._values[part], dtype=float)
            block.sum_duplicates()
            block.data = unlogged(np.where(block.data < 0, np.nan, block.data), self.base)
            block.eliminate_zeros()
            yield block

    def genes(self) -> Genes:
        """The genes' figures over the cells that are not empty."""
        sums, n_cells = np.zeros((4, len(self.matrix.names))), 0
        for block in self.blocks():
            sums[3] += np.bincount(block.indices, minlength=block.shape[1])
            depths = np.diff(_without_missing(block).indptr)
            shares = block.data / np.repeat(block.sum(axis=1), depths)
            for total, weights in zip(sums, (None, shares, shares**2), strict=False):
                total += np.bincount(block.indices, weights, len(total))
            n_cells += int(np.count_nonzero(depths))
        means, squares, not_zero = sums[1:] / max(n_cells, 1)
        # Every gene has a least value, so only its repeats stand for zeros.
        zeros = 1 - not_zero - (self._kind == SCALED) / max(n_cells, 1)
        return Genes(sums[0].astype(int), means, np.maximum(squares - means**2, 0), zeros)

    def scores(self, places: Ints, typical: Floats) -> Iterator[tuple[Ints, Floats]]:
        """Each cell's items and their scores. `places` has each column's item, or else -1.

        Of several columns for one item, a cell's largest value counts.
        """
        columns = np.flatnonzero(places >= 0)
        has_repeats = len(np.unique(places[columns])) < len(columns)
        for block in self.blocks():
            kept = _without_missing(block[:, columns])
            items = places[columns][kept.indices]
            scores = kept.data / typical[items]
            for own in map(slice, kept.indptr, kept.indptr[1:]):
                yield (
                    _largest(items[own], scores[own]) if has_repeats else (items[own], scores[own])
                )


def _without_missing(block: Any) -> Any:
    block.data[np.isnan(block.data)] = 0
    block.eliminate_zeros()
    return block


def _largest(items: Ints, scores: Floats) -> tuple[Ints, Floats]:
    order = np.argsort(-scores)
    distinct, firsts = np.unique(items[order], return_index=True)
    return distinct, scores[order][firsts]


def most_dispersed(names: list[str], genes: Genes, is_allowed: Mask, count: int | None) -> Ints:
    """The columns of so many genes, each name once. Only those that some cell expresses count.

    A gene's variance over its mean is set against that of genes with a like mean, as the noise of
    counting depends on the mean (Satija and others, 2015, Nature Biotechnology 33).
    """
    table = pd.DataFrame({"name": names} | genes._asdict())[is_allowed & (genes.n_expressing > 0)]
    table = table.sort_values(["n_expressing", "means"]).drop_duplicates("name", keep="last")
    if count is None or len(table) <= count:
        return np.asarray(table.index)
    table = table.sort_values("name")
    seen = table[table["n_expressing"] >= _FEWEST_CELLS]
    logs = np.log(seen["variances"] / seen["means"] + 1e-30)
    alike = logs.groupby(seen["means"].rank(pct=True) * _BINS // 1.000001)
    # Rounded, so that no choice turns on the order in which a file's numbers were added up.
    scores = ((logs - alike.transform("median")) / alike.transform("std")).round(9)
    return np.asarray(scores.reindex(table.index).fillna(-np.inf).nlargest(count).index)
