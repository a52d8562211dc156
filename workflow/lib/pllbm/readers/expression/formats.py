"""Telling an expression matrix from rankings, by its first bytes or its first rows."""

import re
from itertools import islice
from pathlib import Path

import pandas as pd

from pllbm.readers.expression.layout import COUNTERS
from pllbm.readers.expression.name_column import NAMES_OF_GENES
from pllbm.readers.expression.names import is_gene_id, is_well_known_gene
from pllbm.readers.grid.r_data import is_r_data
from pllbm.readers.grid.table import split_lines
from pllbm.readers.grid.text import first_bytes, peek_lines, unpacked
from pllbm.readers.grid.workbook import is_workbook
from pllbm.readers.numbers import as_number
from pllbm.readers.options import Reading
from pllbm.system.errors import InputError

HDF5, MATRIX_MARKET, FOLDER = "an HDF5 file", "a Matrix Market file", "a folder"
_CORNERS = (
    "#1.2",
    "#1.3",
    "!Series",
    "Hugo_Symbol",
    "Hybridization REF",
    "# Program:featureCounts",
)
# Headings that name a column of genes, but of anything else too.
_ANY_NAMES = re.compile(r"(id|name)s?", re.IGNORECASE)
# So many well-known genes among the first names mark a matrix.
_ROWS_SEEN, _WELL_KNOWN = 200, 2
# At least this share of its rows have names of their own, unlike those of a long table.
_DISTINCT = 0.6


def matrix_format(path: str | Path) -> str | None:
    """The format, if it is one that only matrices have. Any other file is a table."""
    if Path(path).is_dir():
        return FOLDER
    if first_bytes(path, 4) == b"\x89HDF":
        return HDF5
    if is_workbook(path):
        return None
    with unpacked(path) as raw:
        return MATRIX_MARKET if raw.read(14).lower() == b"%%matrixmarket" else None


def is_plainly_expression(path: Path, reading: Reading) -> bool:
    """Whether the file is a matrix, by its format, or as a table of numbers for genes."""
    if matrix_format(path) or is_r_data(path) or is_workbook(path):
        return not is_workbook(path)
    lines = list(islice(peek_lines(path, reading), _ROWS_SEEN))
    if lines[0][1].lstrip('"').startswith(_CORNERS):
        return True
    try:
        header, *rows = (row.cells for row in split_lines(path, iter(lines), reading, False))
    except InputError:
        return False
    names = [row[0] for row in rows]
    are_genes = (
        (NAMES_OF_GENES.fullmatch(header[0]) and not _ANY_NAMES.fullmatch(header[0]))
        or any(is_gene_id(n) or COUNTERS.fullmatch(n) or is_well_known_gene(n) for n in names[1:2])
        or sum(map(is_well_known_gene, names)) >= _WELL_KNOWN
    )
    return bool(are_genes) and len(set(names)) > _DISTINCT * len(names) and _are_measured(rows)


def _are_measured(rows: list[list[str]]) -> bool:
    """Whether several columns hold numbers, which are no ranks down them or across them."""
    numbers = pd.DataFrame([map(as_number, row[1:]) for row in rows], dtype=float)
    numbers = numbers.dropna(axis=1, thresh=len(rows) // 2 + 1)
    if numbers.shape[1] < 2:
        return False
    # Of a long file only the first rows are seen, whose ranks are then only distinct and whole.
    are_distinct = (numbers.nunique() == numbers.count()).all() and (
        numbers.fillna(0) % 1 == 0
    ).all(axis=None)
    are_ranks = any(numbers.rank(axis=axis, method="min").equals(numbers) for axis in (0, 1))
    return not (are_ranks or (are_distinct and len(rows) + 1 == _ROWS_SEEN))
