"""Cell Ranger's HDF5 files and folders, and any other matrix in Matrix Market's format."""

import logging
import re
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import h5py
import pandas as pd
from scipy import sparse
from scipy.io import mmread

from pllbm.readers.expression.held import HeldMatrix, from_annotated
from pllbm.readers.expression.names import is_gene_id
from pllbm.readers.grid.text import read_lines, unpacked
from pllbm.readers.options import Reading
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

_MATRIX = re.compile(r"(.*?)(?:matrix|counts?|count_matrix)?\.mtx(?:\.\w+)?", re.IGNORECASE)
# How the names of the files beside a matrix go on, after any start that they share with it.
_GENES = re.compile(r"[-_.]?(all_)?(features?|genes?|mtx_rows)\b.*", re.IGNORECASE)
_CELLS = re.compile(r"[-_.]?(barcodes?|cells?|cell_metadata|mtx_cols)\b.*", re.IGNORECASE)


def read_feature_barcodes(content: h5py.File, path: str | Path, reading: Reading) -> HeldMatrix:
    """The matrix of an open file. Before Cell Ranger 3, it has a group for each genome."""
    groups = [one for one in content.values() if isinstance(one, h5py.Group) and "barcodes" in one]
    if not groups:
        raise InputError(
            f"{path}: this HDF5 file is neither an .h5ad nor a matrix of Cell Ranger's"
        )

    def texts(*names: str) -> list[str]:
        found = (group[name] for group in groups for name in names if name in group)
        return [text for stored in found for text in stored.asstr("utf-8")[:]]

    parts = [
        sparse.csr_array(
            (g["data"][:], g["indices"][:], g["indptr"][:]), tuple(g["shape"][:][::-1])
        )
        for g in groups
    ]
    names, ids = texts("features/name", "gene_names"), texts("features/id", "genes")
    var = _genes([ids, names, *filter(None, [texts("features/feature_type")])], reading, path)
    obs = pd.DataFrame(index=groups[0]["barcodes"].asstr("utf-8")[:])
    values = parts[0] if len(parts) == 1 else sparse.hstack(parts)
    return from_annotated(path, values, obs, var, reading.transpose)


def find_matrix(folder: Path) -> Path:
    """The one matrix in a folder, or else the filtered one that Cell Ranger put beneath it."""
    for pattern in ("*", "filtered*/**/*", "outs/filtered*/**/*"):
        found = sorted(path for path in folder.glob(pattern) if _MATRIX.fullmatch(path.name))
        if len(found) > 1:
            raise InputError(
                f"{folder}: it holds {abbreviated_list(found)}; give one of these files"
            )
        if found:
            return found[0]
    raise InputError(f"{folder}: this is a folder, and it holds no matrix.mtx; give a file")


def read_matrix_market(path: Path, reading: Reading) -> HeldMatrix:
    """The matrix, with the names in the files of genes and of barcodes beside it."""
    with unpacked(path) as raw:
        try:
            # After an error, SciPy would seek in the closed file, which aborts the process.
            values: Any = mmread(SimpleNamespace(read=raw.read))
        except (ValueError, OverflowError) as error:
            raise InputError(f"{path}: the file is damaged or cut off ({error})") from None
    start = found[1] if (found := _MATRIX.fullmatch(path.name)) else path.stem
    files = [_beside(path, start, kind) for kind in (_GENES, _CELLS)]
    genes, cells = ([] if file is None else _rows(file) for file in files)

    def fit(shape: tuple[int, int]) -> bool:
        """Whether each list has as many names as that, beside any header."""
        pairs = zip((genes, cells), shape, strict=True)
        return all(not rows or len(rows) - count in (0, 1) for rows, count in pairs)

    values = values if fit(values.shape) else values.T
    if not fit(values.shape):
        raise InputError(
            f"{path}: it has {values.shape[1]:,} rows and {values.shape[0]:,} columns, but the "
            f"files beside it name {len(genes):,} genes and {len(cells):,} cells; is one cut off?"
        )
    if None in files:
        logger.warning(
            f"{path}: its rows are taken as genes and its columns as cells, and numbered. To name "
            f"them, put {start}features.tsv and {start}barcodes.tsv beside it"
        )
    of_genes, of_cells = (
        list(zip(*rows[-count:], strict=False)) or [tuple(range(1, count + 1))]
        for rows, count in zip((genes, cells), values.shape, strict=True)
    )
    obs, var = pd.DataFrame(index=list(of_cells[0])), _genes(of_genes, reading, path)
    matrix = from_annotated(path, values.T, obs, var, reading.transpose)
    matrix.files = [path, *filter(None, files)]
    return matrix


def _beside(path: Path, start: str, kind: re.Pattern[str]) -> Path | None:
    others = sorted(other for other in path.parent.iterdir() if other.name.startswith(start))
    return next((other for other in others if kind.fullmatch(other.name[len(start) :])), None)


def _rows(path: Path) -> list[list[str]]:
    lines = [line for _, line in read_lines(path)]
    separator = next((mark for mark in ",;" if mark in lines[0] and "\t" not in lines[0]), "\t")
    return [[cell.strip('"') for cell in line.split(separator)] for line in lines]


def _genes(columns: list[Any], reading: Reading, path: str | Path) -> pd.DataFrame:
    """The table of the genes' ids, symbols and types, which the symbols name by default."""
    var = pd.DataFrame(
        dict(zip(("gene_ids", "gene_symbols", "feature_types"), columns, strict=False))
    )
    # Another tool's second column may hold anything, and its first has the names.
    symbols = var.get("gene_symbols", var["gene_ids"][:0])
    is_symbol = pd.to_numeric(symbols, errors="coerce").isna() & ~symbols.astype(str).map(
        is_gene_id
    )
    has_symbols = 4 * symbols[is_symbol].nunique() > len(var)
    if (column := reading.item_column or var.columns[int(has_symbols)]) not in var:
        raise InputError(f"{path}: its genes have no column {column!r}, only {', '.join(var)}")
    return var.set_index(var[column].rename(None))
