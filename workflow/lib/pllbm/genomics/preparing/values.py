"""What a matrix's values are: counts, on a linear scale, logged, or scaled."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import sparse

from pllbm.numerics.arrays import Floats
from pllbm.readers.expression.held import HeldMatrix
from pllbm.readers.expression.matrix import LARGEST_LOG
from pllbm.system.errors import InputError

COUNTS, LINEAR, LOGGED, SCALED = "counts", "linear", "logged", "scaled"
IN_WORDS = {
    COUNTS: "counts",
    LINEAR: "on a linear scale",
    LOGGED: "logs",
    SCALED: "centred or scaled already",
}
# Logs may be negative too, but centring leaves at least this share of the values below zero.
_LEAST_NEGATIVE = 0.3
_BASES, _CELLS_TRIED, _VALUES_TRIED, _ROUNDING = (1.0, 2.0, math.e, 10.0), 50, 6, 0.03


def kind_of_values(matrix: HeldMatrix, transform: str | None) -> str:
    """The kind, as a stated transform implies or else as the values show."""
    kind = kind_of_blocks(matrix.stored_values(), transform)
    if transform in ("log2", "log2-cpm") and kind in (LOGGED, SCALED):
        raise InputError(f"{matrix.path}: it has negative values, so it needs no transform")
    return kind


def kind_of_blocks(blocks: Iterable[Floats], transform: str | None) -> str:
    n_negative, n_positive, least, largest, are_whole = 0, 0, 0.0, 0.0, True
    for block in blocks:
        n_negative += int(np.count_nonzero(block < 0))
        n_positive += int(np.count_nonzero(block > 0))
        least = min(least, float(np.nanmin(block, initial=0)))
        largest = max(largest, float(np.nanmax(block, initial=0)))
        are_whole = are_whole and not (block > np.floor(block)).any()
    # Batch correction leaves a few values just below zero, where log2(x + 1) is still defined.
    if n_negative and not (transform == "log2" and least > -1 and largest > LARGEST_LOG):
        return SCALED if n_negative >= _LEAST_NEGATIVE * (n_negative + n_positive) else LOGGED
    if transform == "none" and largest <= LARGEST_LOG:
        return LOGGED
    if are_whole:
        return COUNTS
    return LINEAR if largest > LARGEST_LOG or transform in ("log2", "log2-cpm") else LOGGED


def log_base(matrix: HeldMatrix) -> float | None:
    """The base of cells' log(x + 1), or 1 if they are only normalised, or None if that is unclear.

    A cell's commonest value is its least, and stands for one molecule. With the right log undone,
    its other values are whole multiples of that.
    """
    cells, errors = sparse.csr_array(matrix.values[:_CELLS_TRIED]), []
    for own in np.split(cells.data.astype(float), cells.indptr[1:-1]):
        values, counts = np.unique(own[own > 0], return_counts=True)
        if len(values) > 2 and counts.argmax() == 0:
            multiples = np.array([unlogged(values[:_VALUES_TRIED], base) for base in _BASES])
            multiples /= multiples[:, :1]
            # Two values cannot both stand for one count.
            are_apart = np.diff(multiples).min(axis=1) > 0.5
            errors.append(np.where(are_apart, abs(multiples - multiples.round()).max(axis=1), 1))
    usual = np.median(errors or [np.ones(len(_BASES))], axis=0)
    return _BASES[usual.argmin()] if usual.min() < _ROUNDING else None


def unlogged(values: Floats, base: float) -> Floats:
    return values if base == 1 else np.expm1(values * math.log(base))


def usual_transform(kind: str) -> str:
    return "log2-cpm" if kind in (COUNTS, LINEAR) else "none"


def above_floors(matrix: HeldMatrix) -> sparse.csr_array:
    """The values less each gene's least, which is what scaling makes of its zeros."""
    values = matrix.values.toarray() if sparse.issparse(matrix.values) else matrix.values
    floors = np.fmin.reduce(values, axis=0)
    blocks = np.array_split(values, values.size // 4_000_000 + 1)
    return sparse.vstack([sparse.csr_array(block - floors) for block in blocks], format="csr")
