"""The names of genes and samples, and lists of them."""

import logging
import re
from collections.abc import Iterable
from pathlib import Path

from pllbm.readers.table import FIRST_ROWS, Row, is_workbook, read_rows, read_sheets
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

# R and pandas tell a repeated name apart by a number after a dot.
_BARCODE = re.compile(
    r"(TCGA)[-.](\w{2})[-.](\w{4})[-.](\d\d)(?:[A-Z](?:[-.].*)?|\.+\d+)?", re.IGNORECASE
)
_DATE = re.compile(
    r"\d{1,2}[-. ](Feb|Mar|Apr|Sep|Oct|Nov|Dec)(-\d\d)?|(Mar|Sep|Dec)-\d\d|\d{4}-\d\d-\d\d.*"
    r"|\d{1,2}/\d{1,2}/\d{2,4}",
    re.IGNORECASE,
)
_LOCUS = "altered locus/gene"


def is_barcode(text: str) -> bool:
    return bool(_BARCODE.fullmatch(text))


def sample_name(text: str) -> str:
    """A TCGA barcode of any length, with dots or hyphens, becomes its first 15 characters."""
    barcode = _BARCODE.fullmatch(text)
    return "-".join(barcode.groups()).upper() if barcode else text


def gene_name(text: str) -> str:
    """`SYMBOL|entrez` becomes the symbol. `?|entrez` has none, and stays as it is."""
    symbol, _, entrez = text.partition("|")
    return symbol if entrez.isdigit() and symbol not in ("", "?") else text


def warn_of_dates(genes: Iterable[str], path: str | Path) -> None:
    if dates := [gene for gene in genes if _DATE.fullmatch(gene)]:
        logger.warning(
            f"{path}: {abbreviated_list(dates)} may be gene names "
            "that a spreadsheet turned into dates"
        )


def read_sample_list(path: str | Path) -> list[str]:
    return list(dict.fromkeys(map(sample_name, _first_column(path))))


def read_gene_list(path: str | Path) -> list[str]:
    """A name a line, or the genes of the selected functional events of Ciriello et al. (2013)."""
    sheets = read_sheets(path) if is_workbook(path) else [list(read_rows(path))]
    listed = [gene for rows in sheets for gene in _event_genes(rows)] or _first_column(path)
    genes = list(dict.fromkeys(map(gene_name, listed)))
    warn_of_dates(genes, path)
    return genes


def _first_column(path: str | Path) -> list[str]:
    rows = [row for row in read_rows(path) if not row.cells[0].startswith("#")]
    if len(rows) == 1 and len(rows[0].cells) > 1:
        return list(filter(None, rows[0].cells))
    if not (names := [row.cells[0] for row in rows if row.cells[0]]):
        raise InputError(f"{path}: the first column holds no names")
    return names


def _event_genes(rows: list[Row]) -> list[str]:
    """A mutation or methylation names its gene. A copy-number event has those of its peak."""
    for at, header in enumerate(rows[:FIRST_ROWS]):
        names = [" ".join(cell.lower().split()) for cell in header.cells]
        if _LOCUS not in names:
            continue
        locus, kind = names.index(_LOCUS), header.column("Type")
        peaks = [i for i, name in enumerate(names) if "genes" in name and "peak" in name]
        # A count of the genes may stand beside their list.
        peaks = [
            i
            for i in peaks
            if not all(row.cell(i).isdigit() or not row.cell(i) for row in rows[at + 1 :])
        ]
        if not peaks:
            raise header.error("no column lists the 'Genes in GISTIC peak'")
        genes = []
        for row in rows[at + 1 :]:
            by_gene = row.cell(kind).upper() in ("MUTATION", "METHYLATION")
            genes += re.findall(r"[^\s,;\[\]]+", row.cell(locus if by_gene else peaks[0]))
        return genes
    return []
