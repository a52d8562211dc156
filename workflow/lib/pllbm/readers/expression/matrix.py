"""An expression matrix, with a row for each gene and a column for each sample."""

import logging
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pllbm.numerics.arrays import Floats
from pllbm.readers.expression.layout import COUNTERS, open_matrix
from pllbm.readers.expression.names import gene_name, is_barcode, sample_name
from pllbm.readers.grid.row import Row
from pllbm.readers.numbers import NumberReader, as_number
from pllbm.readers.options import TRANSFORMS, UNSTATED, Reading
from pllbm.system.advice import cure
from pllbm.system.errors import InputError, check_choice
from pllbm.system.phrases import abbreviated_list
from pllbm.system.warnings_off import warnings_off

logger = logging.getLogger(__name__)

# What a spreadsheet calls a row that sums up the others.
_TOTALS = ("total", "grand total", "sum", "mean", "average", "library size", "lib.size")
# No log2 of a count comes near this.
LARGEST_LOG = 50


class Matrix(ABC):
    """An expression matrix, which gives its values a gene at a time."""

    path: str | Path  # or what else names it in a message
    samples: list[str]
    labels: dict[str, str]  # each sample's class, if the matrix itself has a row of them
    files: list[str | Path]  # that it is read from

    def genes(
        self, samples: list[str], transform: str | None = None
    ) -> Iterator[tuple[str, Floats]]:
        """Each row's gene, and its values in `samples`, with NaN for those that are missing.

        With no `transform`, values that are not logs get a warning.
        """
        check_choice("transform", transform, (None, *TRANSFORMS))
        scale, least, largest, are_whole = np.ones(()), 0.0, 0.0, True
        if transform == "log2-cpm":
            scale = 1e6 / np.where((totals := self._totals(samples)) > 0, totals, 1.0)
        for gene, values in self._as_given(samples):
            least = min(least, float(np.nanmin(values, initial=0.0)))
            largest = max(largest, float(np.nanmax(values, initial=0.0)))
            if transform is None:
                are_whole = are_whole and not np.any(values % 1 > 0)
            elif transform != "none":
                if np.any(values * scale <= -1):
                    raise InputError(
                        f"{self.path}: {gene} has a negative value, {np.nanmin(values):g}, which "
                        f"has no log; to keep the values as they are, give {cure(transform='none')}"
                    )
                values = np.log2(values * scale + 1)
            yield gene, values
        if transform in ("log2", "log2-cpm") and least < 0 and largest <= LARGEST_LOG:
            raise InputError(f"{self.path}: it has negative values, so it needs no transform")
        if transform is None and largest > LARGEST_LOG:
            # Batch correction leaves a few values just below zero, which scaling would magnify.
            logs = cure(transform="log2" if least < 0 else "log2-cpm")
            logger.warning(
                f"{self.path}: values reach {largest:,.0f}, which looks like "
                f"{'raw counts' if are_whole else 'a linear scale'} and not log expression. "
                + f"To take logs, give {logs}. " * (least > -1)
                + f"To keep them, give {cure(transform='none')}"
            )

    def _totals(self, samples: list[str]) -> Floats:
        totals = np.zeros(len(samples))
        for _, values in self._as_given(samples):
            totals += np.nan_to_num(values)
        return totals

    @abstractmethod
    def _as_given(self, samples: list[str]) -> Iterator[tuple[str, Floats]]: ...


class Expression(Matrix):
    """A table of expression, read a gene at a time, so that it needs little memory.

    A file with its samples in rows is held whole. `labels` holds another header of a file that has
    two, as Synapse's does.
    """

    def __init__(self, path: str | Path, reading: Reading = UNSTATED):
        self.path, self.files, self._reading = path, [path], reading
        self.layout, self._rows = open_matrix(path, reading)
        header, columns = self.layout.header, self.layout.values
        self._headings = [header.cells[at] for at in columns]
        if not columns:
            raise header.error("expected a column of genes, then a column for each sample")
        if "" in self._headings:
            raise header.error(f"column {columns[self._headings.index('')] + 1} has no sample name")
        are_numbers = all(as_number(name) is not None for name in self._headings)
        if are_numbers and not all(map(str.isdigit, self._headings)):
            raise header.error("expected the samples' names here, but these are numbers")
        self._held = list(self._named_rows(columns)) if self.layout.is_transposed else []
        names = [name for name, _ in self._held] or self._headings
        self._places = _sample_places(names, header)
        self.samples = list(self._places)
        upper = None if self._held else self.layout.labels
        self.labels = (
            {s: upper.cell(columns[at]) for s, at in self._places.items()} if upper else {}
        )

    def _totals(self, samples: list[str]) -> Floats:
        """Each sample's total, from a pass of its own, as the rows can be read only once."""
        with warnings_off():
            return Matrix._totals(
                self if self._held else Expression(self.path, self._reading), samples
            )

    def _as_given(self, samples: list[str]) -> Iterator[tuple[str, Floats]]:
        places = [self._places[sample] for sample in samples]
        if self._held:
            by_gene = np.column_stack([self._held[at][1] for at in places])
            return zip(map(gene_name, self._headings), by_gene, strict=True)
        rows = self._named_rows([self.layout.values[at] for at in places])
        return ((gene_name(name), values) for name, values in rows)

    def _named_rows(self, columns: list[int]) -> Iterator[tuple[str, Floats]]:
        layout = self.layout
        headings = [layout.header.cells[at] for at in columns]
        numbers = NumberReader(to_drop=lambda at: [headings[at]])
        n_rows = n_named_by_fractions = 0
        left_out: list[str] = []
        for row in self._full_rows():
            n_rows += 1
            name, entrez = row.cells[layout.names], row.cell(layout.entrez or 0)
            name = name or (f"?|{entrez}" if layout.entrez and entrez.isdecimal() else "")
            if not name or name.lower() in _TOTALS or COUNTERS.fullmatch(name):
                left_out.append(repr(name) if name else f"row {row.number}, which has no name")
                continue
            values = np.array(numbers.read(row, [row.cells[at] for at in columns], headings))
            if np.isinf(values).any():
                raise row.error(
                    f"the value under {headings[np.isinf(values).argmax()]} is infinite; "
                    "take log(x + 1), or write NA"
                )
            n_named_by_fractions += (as_number(name) or 0) % 1 > 0
            yield name, values
        # An Entrez id is a whole number, and a spreadsheet may have mangled a few names.
        if 2 * n_named_by_fractions > n_rows:
            raise InputError(f"{self.path}: the first column holds values, not the genes' names")
        if len(left_out) == n_rows:
            raise InputError(f"{self.path}: no row has a gene's name and its values")
        if left_out:
            logger.warning(f"{self.path}: left out {abbreviated_list(left_out)}, as no genes")
        if layout.n_declared not in (None, n_rows):
            raise InputError(
                f"{self.path}: its second line says {layout.n_declared:,} genes, but there are "
                f"{n_rows:,}; is the file cut off?"
            )
        numbers.finish()

    def _full_rows(self) -> Iterator[Row]:
        """The rows of values, without repeats of the header and without a footer."""
        width, notes = len(self.layout.header.cells), []
        for row in self._rows:
            text = row.filled[0] if not any(row.cells[2:]) else ""
            if text and len(row.filled) == 1 and re.search(r"^!|\w[ :] ?\w.* ", text):
                notes.append(row)
            elif row.cells not in self.layout.top:
                odd = row if len(row.cells) < width or any(row.cells[width:]) else None
                if odd := odd or next((note for note in notes if len(note.cells) < width), None):
                    raise odd.error(
                        f"there are {len(odd.cells):,} cells, but the header has {width:,}; if it "
                        f"is a footer, give {cure(skip_footer=1)}"
                    )
                yield from notes
                yield row
                notes = []
        if notes:
            logger.warning(f"{notes[0].place}: left out the footer {notes[0].filled[0][:40]!r}")


def _sample_places(names: list[str], header: Row) -> dict[str, int]:
    places: dict[str, int] = {}
    for at, name in enumerate(names):
        places.setdefault(sample_name(name), at)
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
    kept = {names[at] for at in places.values()}
    if spare := [name for name in counts if name not in kept]:
        logger.warning(
            f"{header.place}: left out {abbreviated_list(spare)}, as later aliquots of a sample"
        )
    return places
