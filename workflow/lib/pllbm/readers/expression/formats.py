"""Telling an expression matrix from rankings, by its first bytes or its first rows."""

import re
from collections.abc import Container
from itertools import islice
from pathlib import Path

from pllbm.readers.expression.cells import is_number
from pllbm.readers.expression.layout import COUNTERS
from pllbm.readers.expression.name_column import NAMES_OF_GENES
from pllbm.readers.expression.names import is_gene_id, is_well_known_gene
from pllbm.readers.grid.r_data import is_r_data
from pllbm.readers.grid.text import first_bytes, peek_lines, unpacked
from pllbm.readers.grid.workbook import is_workbook
from pllbm.readers.options import Reading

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
_NAMES_SEEN, _WELL_KNOWN = 200, 2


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


def is_plainly_expression(path: Path, reading: Reading, genes: Container[str] = ()) -> bool:
    """Whether the file is a matrix, by its format or by the names of its genes.

    Any of the names in `genes` shows that too.
    """
    if matrix_format(path) or is_r_data(path) or is_workbook(path):
        return not is_workbook(path)
    lines = [line for _, line in islice(peek_lines(path, reading), _NAMES_SEEN)]
    if lines[0].lstrip('"').startswith(_CORNERS):
        return True
    header, (name, *values) = _cells(lines[0]), _cells(lines[:3][-1])
    if not values or not is_number(values[-1]):
        return False
    has_gene_corner = NAMES_OF_GENES.fullmatch(header[0]) and not _ANY_NAMES.fullmatch(header[0])
    firsts = [re.split("[,\t]", line, maxsplit=1)[0].strip('"') for line in lines[1:]]
    return bool(
        has_gene_corner
        or is_gene_id(name)
        or COUNTERS.fullmatch(name)
        or is_well_known_gene(name)
        or sum(map(is_well_known_gene, set(firsts))) >= _WELL_KNOWN
        or (len(set(firsts)) == len(firsts) and any(first in genes for first in firsts))
    )


def _cells(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split("[,\t]", line)]
