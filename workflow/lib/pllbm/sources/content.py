"""Whether a download holds the kind of data that it is wanted for."""

from collections.abc import Callable
from pathlib import Path

from pllbm.genomics.aliases import read_aliases
from pllbm.genomics.gene_sets import read_gmt, read_kegg_pairs
from pllbm.readers.expression.sources import open_expression
from pllbm.readers.labels import read_label_table
from pllbm.readers.options import UNSTATED
from pllbm.sources.failures import MEND_URL, FetchError
from pllbm.system.errors import InputError
from pllbm.system.warnings_off import warnings_off


def _read_first_gene(path: Path) -> object:
    matrix = open_expression(path, UNSTATED)
    return next(matrix.genes(matrix.samples), None)


# Any text could be a list or a ranking, so those have no reader here.
READERS: dict[str, Callable[[Path], object] | None] = {
    "an expression matrix": _read_first_gene,
    "a table of labels": read_label_table,
    "gene sets": read_gmt,
    "a KEGG table": read_kegg_pairs,
    "a table of gene symbols": read_aliases,
    "a list": None,
}


def check_content(kind: str, path: Path) -> None:
    if (read := READERS[kind]) is None:
        return
    try:
        # The stage that uses the file gives the warnings.
        with warnings_off():
            read(path)
    except InputError as error:
        cause = str(error).replace(str(path), "").lstrip(":, ")
        raise FetchError(f"it cannot be read as {kind}: {cause}", MEND_URL) from None
