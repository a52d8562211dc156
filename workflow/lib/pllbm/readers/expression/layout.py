"""Which rows and columns of an expression matrix hold what, judged by its first rows."""

import logging
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from pllbm.readers.expression.cells import is_number, is_text, numeric_columns
from pllbm.readers.expression.columns import value_columns
from pllbm.readers.expression.name_column import NAMES_OF_GENES, column_of_names
from pllbm.readers.expression.names import is_barcode, is_gene_id, is_sample_id, is_well_known_gene
from pllbm.readers.grid.r_data import is_r_data, read_any_table
from pllbm.readers.grid.row import FIRST_ROWS, Row
from pllbm.readers.grid.table import read_rows, split_header, split_lines
from pllbm.readers.grid.text import read_lines
from pllbm.readers.grid.workbook import is_workbook
from pllbm.readers.numbers import MISSING
from pllbm.readers.options import Reading
from pllbm.system.advice import cure
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)


_ABOUT_SAMPLES = re.compile(
    r"[Cc]lass|[Gg]roup|[Cc]ondition|[Ll]abel|[Bb]atch|[Aa]ge|[Ss]ex|[Tt]ime|[Tt]ype|[Tt]issue"
    r"|EWEIGHT|EORDER"
)
# The measures of a single sample, from the GDC, RSEM, Salmon, kallisto and StringTie.
_MEASURES = {
    *("unstranded", "stranded_first", "tpm_unstranded", "expected_count", "tpm", "fpkm"),
    *("numreads", "est_counts", "raw_count", "scaled_estimate", "normalized_count"),
    *("coverage", "cov"),
}
COUNTERS = re.compile(
    r"__[a-zA-Z_]+|N_(unmapped|multimapping|noFeature|ambiguous)|no_feature|ambiguous"
    r"|too_low_aQual|not_aligned|alignment_not_unique"
)
_ONE_SAMPLE = "this file holds one sample; join the samples' files, with a column for each"
_SAMPLED_ROWS, _SAMPLED_CELLS = 200, 300_000


class MatrixLayout(NamedTuple):
    header: Row  # cut after its last heading
    names: int  # the column that names the rows
    entrez: int | None
    values: list[int]
    labels: Row | None  # another header, which gives the samples' classes
    top: list[list[str]]  # the rows above the values, which joined files repeat
    is_transposed: bool
    n_declared: int | None  # the rows that a GCT file promises

    @property
    def left_out(self) -> list[str]:
        used = {self.names, *self.values}
        return [cell for at, cell in enumerate(self.header.cells) if cell and at not in used]


def open_matrix(path: str | Path, reading: Reading) -> tuple[MatrixLayout, Iterator[Row]]:
    header, rows, gct = _grid(path, reading)
    first = list(islice(rows, max(min(_SAMPLED_ROWS, _SAMPLED_CELLS // len(header.cells)), 12)))
    if not first:
        raise header.error("there is nothing under this header")
    _check_has_several_samples(header, first)
    numeric = numeric_columns(first)
    n_stacked = 0 if gct else _count_stacked(header, first, numeric)
    top, first = [header, *first[:n_stacked]], first[n_stacked:]
    header, labels = _header_and_labels(top, numeric)
    width = max(at for at, cell in enumerate(header.cells) if cell) + 1
    header = header._replace(cells=header.cells[:width])
    # Notes and counters say nothing of what the columns hold.
    usual = [
        row for row in first if len(row.filled) > 1 and row.cells not in [one.cells for one in top]
    ]
    usual = [row for row in usual if not COUNTERS.fullmatch(row.filled[0])] or first
    numeric = numeric_columns(usual)
    names = column_of_names(header, usual, reading)
    values = value_columns(header, usual, numeric, names, reading, gct[2] if gct else 0)
    entrez = [at for at, cell in enumerate(header.cells) if cell.lower().startswith("entrez")]
    layout = MatrixLayout(
        header,
        names,
        entrez[0] if entrez else None,
        values,
        labels,
        [row.cells for row in top],
        is_turned(
            header,
            [row.cell(names) for row in usual],
            [header.cells[at] for at in values],
            reading.transpose,
        ),
        gct[0] if gct else None,
    )
    return layout, chain(first, rows)


def _grid(path: str | Path, reading: Reading) -> tuple[Row, Iterator[Row], list[int]]:
    """The header, the rows, and GCT 1.3's sizes: genes, samples, metadata columns and rows."""
    if is_r_data(path):
        return *read_any_table(path), []
    if is_workbook(path):
        rows = read_rows(path, reading)
    else:
        # GEO describes a series in lines that start with these marks.
        lines = ((n, line) for n, line in read_lines(path, reading) if line[0] not in "!^")
        opening = list(islice(lines, FIRST_ROWS))
        if not opening:
            raise Row(str(path), []).error(
                "there is no table of values; GEO keeps those of sequencing in supplementary files"
            )
        rows = split_lines(path, chain(opening, lines), reading, ragged=False)
    first = list(islice(rows, 3))
    if len(first) == 3 and first[0].filled == ["#1.3"]:
        sizes = " ".join(first[1].filled).split()
        if len(sizes) != 4 or not all(re.fullmatch("[0-9]{1,12}", size) for size in sizes):
            raise first[1].error("expected the four sizes of a GCT 1.3 file")
        return first[2], islice(rows, int(sizes[3]), None), list(map(int, sizes))
    is_gct = len(first) == 3 and first[0].filled == ["#1.2"]
    return *split_header(chain(first[2 * is_gct :], rows)), []


def _check_has_several_samples(header: Row, first: list[Row]) -> None:
    measures = _MEASURES & {cell.lower() for cell in header.cells}
    is_bare = len(header.filled) == 2 and is_number(header.filled[1])
    if len(measures) > 1 or is_bare or COUNTERS.fullmatch(header.cells[0]):
        raise header.error(_ONE_SAMPLE)
    if measures and len(numeric_columns(first)) == 1:
        raise header.error(_ONE_SAMPLE)


def _count_stacked(header: Row, rows: list[Row], numeric: set[int]) -> int:
    """The number of further header rows: text over the values, or a pandas index's name."""
    for at, row in enumerate(rows[:-1]):
        cells = [cell for column in numeric if (cell := row.cell(column)).lower() not in MISSING]
        is_index_name = not row.filled[1:] and NAMES_OF_GENES.fullmatch(row.cells[0])
        is_words = bool(cells) and all(map(is_text, cells))
        if not (is_index_name or is_words or _ABOUT_SAMPLES.fullmatch(row.cells[0])):
            return at
    return len(rows) - 1


def _header_and_labels(top: list[Row], numeric: set[int]) -> tuple[Row, Row | None]:
    """The header row that best tells samples apart (the lower of equals), and any row of labels."""

    def merit(row: Row) -> tuple[bool, int, bool]:
        cells = [row.cell(at) for at in numeric if row.cell(at)]
        is_class = bool(_ABOUT_SAMPLES.fullmatch(row.cells[0]))
        return any(map(is_barcode, cells[-1:])), len(set(cells)) * (not is_class), bool(cells)

    header = max(reversed(top), key=merit) if len(top) > 1 else top[0]
    others = [row for row in top if row is not header and row.filled[1:]]
    if others and top.index(others[-1]) > top.index(header):
        names = abbreviated_list(row.cells[0] for row in others)
        logger.warning(f"{others[0].place}: left out {names}, as no gene's values")
    classes = [row for row in others if _MEASURES.isdisjoint(map(str.lower, row.cells))]
    return header, classes[0] if classes else None


def is_turned(
    place: Row, genes: Sequence[str], samples: Sequence[str], transpose: bool | None
) -> bool:
    """Whether the names that stand where genes belong are of samples, unless that is stated."""
    if transpose is not None:
        return transpose
    if (turned := _is_plainly_turned(genes, samples)) is None:
        raise turned_or_not(place, genes, samples)
    if turned:
        logger.warning(f"{place.place}: it is read the other way round, {_swap(genes, samples)}")
    return turned


def turned_or_not(place: Row, genes: Sequence[str], samples: Sequence[str]) -> InputError:
    return place.error(
        f"it may be the wrong way round, {_swap(genes, samples)}; give {cure(transpose=True)} "
        f"if so, or else {cure(transpose=False)}"
    )


def _swap(genes: Sequence[str], samples: Sequence[str]) -> str:
    first_gene, first_sample = (next(iter(names), "nothing") for names in (genes, samples))
    return f"with {first_gene} as a sample and {first_sample} as a gene"


def _is_plainly_turned(genes: Sequence[str], samples: Sequence[str]) -> bool | None:
    """Whether the names show that the matrix is turned, or None if they only suggest it."""

    def mostly(condition: Callable[[str], object], texts: Sequence[str]) -> bool:
        return 2 * sum(map(bool, map(condition, texts))) > len(texts)

    are_genes = mostly(is_gene_id, genes) or any(map(is_well_known_gene, genes))
    if are_genes or mostly(is_sample_id, samples):
        return False
    if mostly(is_gene_id, samples) or mostly(is_sample_id, genes):
        return True
    is_numbered = re.compile(r"(sample|patient|tumou?r|case|cell|s)[ _.-]?\d+", re.IGNORECASE)
    are_samples = mostly(is_numbered.fullmatch, genes) and not mostly(
        is_numbered.fullmatch, samples
    )
    return None if are_samples or sum(map(is_well_known_gene, samples)) > 1 else False
