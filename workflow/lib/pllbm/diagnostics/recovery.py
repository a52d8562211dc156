"""How well an estimate recovers known partitions."""

import numpy as np
import pandas as pd

from pllbm.model.counted import paired
from pllbm.numerics.arrays import Ints


def contingency(labels: Ints, other: Ints) -> Ints:
    """How many entities have each pair of labels, which count from 0."""
    labels, other, copies = paired(labels, other)
    n_rows, n_columns = int(labels.max()) + 1, int(other.max()) + 1
    counts = np.bincount(labels.astype(np.int64) * n_columns + other, copies, n_rows * n_columns)
    return counts.astype(np.int64, copy=False).reshape(n_rows, n_columns)


def ari(labels: Ints, other: Ints) -> float:
    """The adjusted Rand index. Labels may be of any kind.

    It is (pairs together in both - the number expected by chance) / (the most possible - the same).
    """
    return _adjusted_rand(_table(labels, other))


def cari(w: Ints, other_w: Ints, x: Ints, other_x: Ints) -> float:
    """The co-clustering ARI: that of the Kronecker product of the two contingency tables."""
    return _adjusted_rand(_table(w, other_w), _table(x, other_x))


def smallest_group_f1(truth: Ints, estimate: Ints) -> float:
    """F1 of the smallest true group against its best estimated match; the mean, if several tie."""
    table = _table(truth, estimate)
    sizes = table.sum(axis=1)
    f1 = 2 * table / np.add.outer(sizes, table.sum(axis=0))
    return float(f1.max(axis=1)[sizes == sizes.min()].mean())


def _table(labels: Ints, other: Ints) -> Ints:
    return contingency(*(pd.factorize(np.asarray(side))[0] for side in (labels, other)))


def _adjusted_rand(*factors: Ints) -> float:
    """The ARI of the tables' Kronecker product, whose sums of squares factor, so none is made."""
    n = cells = rows = columns = 1
    for table in factors:
        n *= int(table.sum())
        cells *= int((table**2).sum())
        rows *= int((table.sum(axis=1) ** 2).sum())
        columns *= int((table.sum(axis=0) ** 2).sum())
    pairs, together, in_rows, in_columns = n * n - n, cells - n, rows - n, columns - n
    room = (in_rows + in_columns) * pairs - 2 * in_rows * in_columns
    # `room` is 0 only if both are one group, or both all singletons. Then they are equal.
    return 2 * (together * pairs - in_rows * in_columns) / room if room else 1.0
