"""`pllbm.read_expression`: an expression matrix as a data frame."""

import logging
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pllbm.numerics.arrays import Floats
from pllbm.readers.expression.matrix import Expression
from pllbm.readers.expression.names import warn_of_dates
from pllbm.readers.grid.streams import as_path, is_path
from pllbm.readers.options import Column, checked_reading
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)


def read_expression(
    path: Any,
    *,
    transform: str | None = None,
    columns: Column | Iterable[Column] = (),
    drop_columns: Column | Iterable[Column] = (),
    item_column: Column | None = None,
    transpose: bool | None = None,
    sheet: Column | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    skip_rows: int | None = None,
    skip_footer: int | None = None,
) -> pd.DataFrame:
    """Read an expression matrix, as a data frame of genes by samples.

    Of a gene with several rows, the most variable is kept. `rank_expression` makes rankings of the
    frame, or of the file itself.

    Args:
        path: A table as text or xlsx, a GCT file, a GEO series matrix, or an open file.
        transform: "log2" takes log2(x + 1). "log2-cpm" first scales each sample to a total of a
            million, for raw counts. "none" keeps the values, and gives no warning of their scale.
        columns: Only these hold values: headings, numbers from 1, ranges as "3-7", or with a *.
        drop_columns: Leave these out.
        item_column: The column of the genes' names.
        transpose: Whether the samples are in rows, where their names do not show it.
        sheet: A workbook's sheet, by its name or its number.
        encoding: The text's encoding, if it is not UTF-8, UTF-16 or Windows-1252.
        separator: "tab", "comma", "semicolon", "pipe", "space", or a character.
        skip_rows: Pass over so many lines at the top.
        skip_footer: Pass over so many lines at the end, not counting blank ones.
    """
    reading = checked_reading(locals())
    rows: dict[str, Floats] = {}
    repeated = []
    with as_path(path, reading) as (file, reading):
        if not is_path(file):
            raise InputError(f"expected a path or an open file, not {type(path).__name__}")
        matrix = Expression(file, reading)
        for gene, values in matrix.genes(matrix.samples, transform):
            repeated += [gene] * (gene in rows)
            if gene not in rows or _variance(values) > _variance(rows[gene]):
                rows[gene] = values
    if repeated:
        genes = abbreviated_list(dict.fromkeys(repeated))
        logger.warning(f"{matrix.path}: kept the most variable of the rows for {genes}")
    warn_of_dates(rows, matrix.path)
    index, samples = pd.Index(list(rows), name="gene"), pd.Index(matrix.samples, name="sample")
    return pd.DataFrame(np.array(list(rows.values())), index, samples, copy=False)


def _variance(values: Floats) -> float:
    return -1.0 if np.isnan(values).all() else float(np.nanvar(values))
