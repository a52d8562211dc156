"""What a matrix's values are: counts, on a linear scale, logged, or scaled."""

import numpy as np
from scipy import sparse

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


def kind_of_values(matrix: HeldMatrix, transform: str | None) -> str:
    """The kind, as a stated transform implies or else as the values show."""
    n_negative, largest, are_whole = 0, 0.0, True
    for block in matrix.stored_values():
        n_negative += int(np.count_nonzero(block < 0))
        largest = max(largest, float(np.nanmax(block, initial=0)))
        are_whole = are_whole and not (block > np.floor(block)).any()
    if n_negative and transform in ("log2", "log2-cpm"):
        raise InputError(f"{matrix.path}: it has negative values, so it needs no transform")
    if n_negative:
        return SCALED if n_negative >= _LEAST_NEGATIVE * matrix.values.size else LOGGED
    if transform == "none" and largest <= LARGEST_LOG:
        return LOGGED
    if are_whole:
        return COUNTS
    return LINEAR if largest > LARGEST_LOG or transform in ("log2", "log2-cpm") else LOGGED


def usual_transform(kind: str) -> str:
    return "log2-cpm" if kind in (COUNTS, LINEAR) else "none"


def above_floors(matrix: HeldMatrix) -> sparse.csr_array:
    """The values less each gene's least, which is what scaling makes of its zeros."""
    values = matrix.values.toarray() if sparse.issparse(matrix.values) else matrix.values
    floors = np.fmin.reduce(values, axis=0)
    blocks = np.array_split(values, values.size // 4_000_000 + 1)
    return sparse.vstack([sparse.csr_array(block - floors) for block in blocks], format="csr")
