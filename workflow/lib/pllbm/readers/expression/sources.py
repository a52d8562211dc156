"""Opening an expression matrix of any format."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from pllbm.data.frames import as_pandas
from pllbm.readers.expression.cell_ranger import (
    find_matrix,
    read_feature_barcodes,
    read_matrix_market,
)
from pllbm.readers.expression.formats import FOLDER, HDF5, matrix_format
from pllbm.readers.expression.held import from_frame
from pllbm.readers.expression.matrix import Expression, Matrix
from pllbm.readers.grid.streams import is_path
from pllbm.readers.options import EXPRESSION_KEYS, Reading
from pllbm.system.errors import InputError

_OF_EVERY_FORMAT = ("item_column", "transpose")


def open_expression(source: Any, reading: Reading, layer: str | None = None) -> Matrix:
    """The matrix of a path, an AnnData or a frame of genes by samples. Only a table is not held."""
    name, kind = (source, matrix_format(source)) if is_path(source) else ("the matrix", "in memory")
    if layer is not None and not has_layers(source):
        raise InputError(f"{name}: it has no layer {layer!r}, as it is no AnnData; leave that out")
    if kind is None:
        return Expression(source, reading)
    for option in EXPRESSION_KEYS:
        if option not in _OF_EVERY_FORMAT and getattr(reading, option):
            raise InputError(f"{name}: {option} is for a table in a file, and this is {kind}")
    try:
        return _read(source, kind, reading, layer)
    except MemoryError:
        raise InputError(f"{name}: there is not enough memory to read it") from None


def has_layers(source: Any) -> bool:
    """Whether it is an AnnData, or the file of one."""
    if not is_path(source) or matrix_format(source) != HDF5:
        return hasattr(source, "obs") and hasattr(source, "layers")
    with _opened(source) as content:
        return "obs" in content and "var" in content


def _read(source: Any, kind: str, reading: Reading, layer: str | None) -> Matrix:
    if has_layers(source):
        # anndata is slow to import, and the other formats need none of it.
        from pllbm.readers.expression.annotated import from_anndata, read_h5ad

        if not is_path(source):
            return from_anndata(source, "the AnnData", reading, layer)
        with _opened(source) as content:
            matrix = read_h5ad(content, source, reading, layer)
    elif kind == HDF5:
        with _opened(source) as content:
            matrix = read_feature_barcodes(content, source, reading)
    elif is_path(source):
        return read_matrix_market(
            find_matrix(Path(source)) if kind == FOLDER else Path(source), reading
        )
    elif isinstance(frame := as_pandas(source), pd.DataFrame | pd.Series | np.ndarray):
        return from_frame(pd.DataFrame(frame), reading.transpose)
    else:
        raise InputError(
            f"expected a path, an AnnData or a data frame, not {type(source).__name__}"
        )
    matrix.files = [source]
    return matrix


@contextmanager
def _opened(path: str | Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(path, "r") as content:
            yield content
    except (InputError, MemoryError):
        raise
    # h5py and anndata raise errors of many kinds at a damaged file.
    except Exception as error:
        raise InputError(
            f"{path}: the file is damaged or cut off ({error}); copy or download it again"
        ) from None
