"""Which column of an expression matrix names its rows."""

import logging
import re

from pllbm.readers.expression.cells import is_number, is_text
from pllbm.readers.grid.columns import any_case, named_columns
from pllbm.readers.grid.row import Row
from pllbm.readers.items import as_id
from pllbm.readers.options import Reading
from pllbm.system.advice import cure

logger = logging.getLogger(__name__)

NAMES_OF_GENES = any_case(
    r"(hugo|hgnc|gene|ensembl|external[ _.]gene)?[ _.]?(gene[ _.]?)?(id|name|symbol)s?"
    r"|genes?|entrez.*"
)
_ID = re.compile(r"(^|[ _.])(?i:id)$|[a-z]I[Dd]$")
_ROW_NUMBERS = any_case(r"|x|v1|unnamed: 0(\.\d)?|\.\.\.1|index|row|no\.?|#")


def column_of_names(header: Row, rows: list[Row], reading: Reading) -> int:
    """The column that names the rows: the first, unless it cannot and a later one can."""
    if reading.item_column is not None and not reading.transpose:
        return named_columns([reading.item_column], header, len(header.cells))[0]
    first = _after_row_numbers(header, rows, reading)
    heading, cells = header.cells[first], [row.cell(first) for row in rows]
    if re.search("gene|symbol|hugo|entrez|ncbi|probe|id_ref", heading, re.IGNORECASE):
        return first
    dropped = set(named_columns(reading.drop_columns, header, len(header.cells)))
    later = [at for at in range(first + 1, len(header.cells)) if at not in dropped]
    headed = [at for at in later if NAMES_OF_GENES.fullmatch(header.cells[at])]
    if len(header.cells) - 1 in headed and all("." in cell and is_number(cell) for cell in cells):
        return len(header.cells) - 1
    named = [at for at in headed if _are_names([row.cell(at) for row in rows])]
    if named and (fault := _why_no_names(header, rows, first)):
        logger.warning(
            f"{header.place}: the genes are named by {header.cells[named[0]]!r}, as column "
            f"{first + 1} {fault}. If it does name them, give {cure(item_column=first + 1)}"
        )
        return named[0]
    return first


def _why_no_names(header: Row, rows: list[Row], column: int) -> str | None:
    heading = header.cells[column]
    cells, beside = ([row.cell(at) for row in rows] for at in (column, column + 1))
    if _count_the_rows(cells):
        return "counts the rows"
    if len(cells) < 3 or holds_ids(header, rows, column) or NAMES_OF_GENES.fullmatch(heading):
        return None
    if heading and 2 * len(set(cells)) <= len(cells):
        return "has few different values"
    # Ids are whole numbers, and are told from counts only beside fractions.
    is_alike = all(map(str.isdecimal, cells)) == all(map(str.isdecimal, beside))
    return "seems to be a sample" if is_alike and all(map(is_number, cells + beside)) else None


def holds_ids(header: Row, rows: list[Row], column: int) -> bool:
    cells = [as_id(row.cell(column)) for row in rows]
    is_headed = _ROW_NUMBERS.fullmatch(header.cells[column]) or _ID.search(header.cells[column])
    return _count_the_rows(cells) or bool(is_headed and all(map(str.isdecimal, cells)))


def _count_the_rows(cells: list[str]) -> bool:
    counts = (list(map(str, range(start, start + len(cells)))) for start in (0, 1))
    return len(cells) > 2 and cells in counts


def _are_names(cells: list[str]) -> bool:
    return 2 * min(sum(map(is_text, cells)), len(set(cells))) > len(cells)


def _after_row_numbers(header: Row, rows: list[Row], reading: Reading) -> int:
    """The first column after any blank margin and the row numbers of R or pandas."""
    dropped = set(named_columns(reading.drop_columns, header, len(header.cells)))
    for at in range(len(header.cells) - 2):
        cells, beside = [as_id(row.cell(at)) for row in rows], [row.cell(at + 1) for row in rows]
        is_numbered = _ROW_NUMBERS.fullmatch(header.cells[at]) and all(map(str.isdecimal, cells))
        has_names = (
            _are_names(beside)
            or header.cells[at + 1].startswith("Unnamed: 0")
            or NAMES_OF_GENES.fullmatch(header.cells[at + 1])
        )
        if at in dropped or not (header.cells[at] or any(cells)):
            continue
        if not (is_numbered and has_names):
            return at
        if cells != sorted(cells, key=lambda cell: (len(cell), cell)):
            logger.warning(
                f"{header.place}: the genes are named by the numbers in column {at + 1}. "
                f"If those only number the rows, give {cure(item_column=at + 2)}"
            )
            return at
    return max(len(header.cells) - 2, 0)
