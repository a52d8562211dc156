"""An expression matrix, with a row for each gene and a column for each sample."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from pllbm.numerics.arrays import Floats
from pllbm.readers.expression.names import gene_name, is_barcode, sample_name
from pllbm.readers.numbers import NumberReader, as_number
from pllbm.readers.r_data import read_any_table
from pllbm.readers.table import TOTALS, Row
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

# Columns that describe a gene, as GCT, cBioPortal and featureCounts put before the samples.
_ABOUT_GENES = re.compile(
    r"description|entrez.*|(gene|hugo)[ _.]?(id|name|symbol|length)|symbol|chr(omosome)?"
    r"|start|end|strand|length",
    re.IGNORECASE,
)


class Expression:
    """The file is read a gene at a time, once, so that a whole transcriptome needs little memory.

    `labels` holds the upper header of a file that has two, as Synapse's does.
    """

    def __init__(self, path: str | Path):
        self.path = path
        header, rows = read_any_table(path)
        skipped = 1
        while _ABOUT_GENES.fullmatch(header.cell(skipped)):
            skipped += 1
        upper, second = None, next(rows)
        named = list(filter(None, second.cells[skipped:]))
        if named and all(as_number(cell) is None for cell in named):
            upper, header = header, second
        else:
            rows = chain([second], rows)
        self._rows = rows
        while not header.cells[-1]:
            header.cells.pop()
        self._width = len(header.cells)
        self._columns = _sample_columns(header, skipped)
        self.samples = list(self._columns)
        self.labels = {s: upper.cell(at) for s, at in self._columns.items()} if upper else {}

    def genes(self, samples: list[str]) -> Iterator[tuple[str, Floats]]:
        """Each row's gene, and its values in `samples`, with NaN for those that are missing."""
        numbers, columns = NumberReader(), [self._columns[sample] for sample in samples]
        n_rows = n_named_by_fractions = 0
        for row in self._rows:
            if len(row.cells) < self._width or any(row.cells[self._width :]):
                raise row.error(
                    f"there are {len(row.cells):,} cells, but the header has {self._width:,}"
                )
            if not row.cells[0]:
                raise row.error("the gene has no name")
            if row.cells[0].lower() in TOTALS:
                logger.warning(f"{row.place}: left out {row.cells[0]!r}, which is no gene")
                continue
            values = numbers.read(row, [row.cells[at] for at in columns], samples)
            if np.isinf(values).any():
                raise row.error(
                    f"the value under {samples[np.isinf(values).argmax()]} is infinite; "
                    "take log(x + 1), or write NA"
                )
            n_rows += 1
            n_named_by_fractions += (as_number(row.cells[0]) or 0) % 1 > 0
            yield gene_name(row.cells[0]), values
        # An Entrez id is a whole number, and a spreadsheet may have mangled a few names.
        if 2 * n_named_by_fractions > n_rows:
            raise InputError(f"{self.path}: the first column holds values, not the genes' names")
        numbers.finish()


def _sample_columns(header: Row, skipped: int) -> dict[str, int]:
    names = header.cells[skipped:]
    if not names:
        raise header.error("expected a column of genes, then a column for each sample")
    if "" in names:
        raise header.error(f"column {names.index('') + skipped + 1} has no sample name")
    if all(as_number(name) is not None for name in names) and not all(map(str.isdigit, names)):
        raise header.error("expected the samples' names here, but these are numbers")
    columns: dict[str, int] = {}
    for at, name in enumerate(names, start=skipped):
        columns.setdefault(sample_name(name), at)
    counts = Counter(names)
    if repeated := [name for name, count in counts.items() if count > 1]:
        # Groups such as "control" and "treated" would lose nearly all of their samples.
        if 2 * len(counts) < len(names) and not all(map(is_barcode, repeated)):
            raise header.error(
                f"{len(names):,} columns share {len(counts):,} names ({abbreviated_list(counts)}); "
                "give each sample a name of its own"
            )
        logger.warning(
            f"{header.place}: sample {abbreviated_list(repeated)} appears more than once; "
            "kept the first column"
        )
    kept = {header.cells[at] for at in columns.values()}
    if spare := [name for name in counts if name not in kept]:
        logger.warning(
            f"{header.place}: left out {abbreviated_list(spare)}, as later aliquots of a sample"
        )
    return columns
