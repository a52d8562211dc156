"""The names of genes and samples, and lists of them."""

import logging
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from pllbm.readers.grid.row import FIRST_ROWS, Row
from pllbm.readers.grid.table import read_rows
from pllbm.readers.grid.workbook import is_workbook, read_sheets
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
_WITH_ENTREZ = re.compile(r"([^|]+)\|[0-9]+|(\S+) \([0-9]+\)")
_ENSEMBL = re.compile(r"(ENS[A-Z]*[GT][0-9]{11})(\.[0-9]+)?")
# The accessions of GEO, the SRA, GTEx, DepMap and TARGET, and cells' barcodes.
_SAMPLE_ID = re.compile(r"(GSM|[SED]RR)[0-9]+|(GTEX|ACH|TARGET|TCGA)[-.]\w.*|.*[ACGT]{12}.*")
# Genes so well known that few lists lack all of them.
_WELL_KNOWN_GENES = {
    *("TP53", "EGFR", "MYC", "KRAS", "PTEN", "BRCA1", "BRAF", "ESR1", "ERBB2", "AKT1", "TNF"),
    *("IL6", "CD4", "VEGFA", "GAPDH", "ACTB", "A1BG", "A2M", "TSPAN6", "XKR4"),
}
_SYMBOL = re.compile(r"[A-Z][A-Z0-9]*(orf[0-9]+)?([-.][A-Z0-9]+)*|[A-Z][a-z0-9]{1,7}")
_LIST_HEADING = re.compile(r"x|v1|0|(hugo|gene|sample)?[ _.]?(id|name|symbol)?s?", re.IGNORECASE)


def is_barcode(text: str) -> bool:
    return bool(_BARCODE.fullmatch(text))


def sample_name(text: str) -> str:
    """The name, with any TCGA barcode, dotted or hyphenated, cut to its first 15 characters."""
    barcode = _BARCODE.fullmatch(text)
    return "-".join(barcode.groups()).upper() if barcode else text


def is_sample_id(text: str) -> bool:
    return bool(_SAMPLE_ID.fullmatch(text))


def gene_name(text: str) -> str:
    """The symbol in `SYMBOL|entrez` or `SYMBOL (entrez)`. `?|entrez` and other names stay whole."""
    parts = _WITH_ENTREZ.fullmatch(text)
    return (parts[1] or parts[2]) if parts and parts[1] != "?" else text


def without_version(gene: str) -> str:
    """The name without an Ensembl id's version, which does not change the gene."""
    return parts[1] if (parts := _ENSEMBL.fullmatch(gene)) else gene


def is_gene_id(text: str) -> bool:
    return bool(_ENSEMBL.fullmatch(text) or _WITH_ENTREZ.fullmatch(text) or text.endswith("_at"))


def is_well_known_gene(text: str) -> bool:
    return text.upper() in _WELL_KNOWN_GENES


def warn_of_dates(genes: Iterable[str], path: str | Path) -> None:
    if dates := [gene for gene in genes if _DATE.fullmatch(gene)]:
        logger.warning(
            f"{path}: {abbreviated_list(dates)} may be gene names "
            "that a spreadsheet turned into dates"
        )


def read_sample_list(path: str | Path) -> list[str]:
    return list(dict.fromkeys(map(sample_name, _listed_names(path, _shape))))


def read_gene_list(path: str | Path) -> list[str]:
    """The genes of a list, or of the selected functional events of Ciriello et al. (2013)."""
    sheets = read_sheets(path) if is_workbook(path) else [list(read_rows(path))]
    listed = [gene for rows in sheets for gene in _event_genes(rows)] or _listed_names(
        path, _kind_of_gene
    )
    genes = list(dict.fromkeys(map(gene_name, listed)))
    warn_of_dates(genes, path)
    return genes


def _listed_names(path: str | Path, kind: Callable[[str], str]) -> list[str]:
    """The names in a file's first column, or in every cell if all are names of one kind."""
    rows = [row.cells for row in read_rows(path, ragged=True) if not row.cells[0].startswith("#")]
    firsts = [cells[0] for cells in rows]
    # R and pandas number the rows, under an empty heading.
    if len(rows) > 1 and not firsts[0] and all(n.isdecimal() or not n for n in firsts):
        rows = [cells[1:] for cells in rows[any(firsts) :] if cells[1:]]
    has_header = len(rows) > 1 and bool(rows[0][0] and _LIST_HEADING.fullmatch(rows[0][0]))
    rows = rows[has_header:]
    names = [name for cells in rows for cell in cells for name in _symbols(cell)]
    later = [cell for cells in rows for cell in cells[1:] if cell]
    is_running_list = len(set(map(kind, names))) == 1 and 2 * len(set(later)) > len(later) + 1
    if not (len(rows) == 1 or is_running_list) or (has_header and later):
        names = [name for cells in rows for name in _symbols(cells[0])]
    if not names:
        raise InputError(f"{path}: the first column holds no names")
    return names


def _symbols(cell: str) -> list[str]:
    """The cell's words if all are gene symbols, or else the whole cell as one name."""
    words = cell.split()
    return (
        words if all(_SYMBOL.fullmatch(w) and w.isupper() and len(w) > 2 for w in words) else [cell]
    )


def _kind_of_gene(name: str) -> str:
    if _SYMBOL.fullmatch(name := gene_name(name)) and not _ENSEMBL.fullmatch(name):
        return "human" if name.replace("orf", "").isupper() else "mouse"
    return _shape(name)


def _shape(name: str) -> str:
    return name[:3] if is_sample_id(name) else re.sub("[0-9]+", "0", name)


def _event_genes(rows: list[Row]) -> list[str]:
    """The events' genes: that of a mutation or methylation, or those in a copy-number peak."""
    for at, header in enumerate(rows[:FIRST_ROWS]):
        names = [" ".join(cell.lower().split()) for cell in header.cells]
        if _LOCUS not in names:
            continue
        locus, kind = names.index(_LOCUS), header.column("Type")
        peaks = [i for i, name in enumerate(names) if "genes" in name and "peak" in name]
        # A count of the genes may stand beside their list.
        body = rows[at + 1 :]
        peaks = [i for i in peaks if any(row.cell(i) and not row.cell(i).isdigit() for row in body)]
        if not peaks:
            raise header.error("no column lists the 'Genes in GISTIC peak'")
        genes = []
        for row in body:
            by_gene = row.cell(kind).upper() in ("MUTATION", "METHYLATION")
            genes += re.findall(r"[^\s,;\[\]]+", row.cell(locus if by_gene else peaks[0]))
        return genes
    return []
