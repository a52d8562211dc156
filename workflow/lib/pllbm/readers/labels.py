"""Tables of what is known of the assessors. Labels describe clusters, and no model sees them."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pllbm.data.rankings import Name
from pllbm.readers.expression.names import sample_name
from pllbm.readers.r_data import read_any_table
from pllbm.readers.table import Row
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

_NO_LABEL = ("", "NA", "N/A", "#N/A", "NaN")

# For each heading, the labels by assessor. One with no label is left out.
LabelColumns = dict[str, dict[str, str]]


def read_label_table(path: str | Path) -> tuple[Row, Iterator[Row]]:
    header, rows = read_any_table(path)
    if len(header.cells) < 2:
        raise header.error("expected a column of samples and a column of labels")
    return header, rows


def read_labels(
    path: str | Path, sample_column: str | None = None, label_column: str | None = None
) -> dict[str, str]:
    """By default the samples are in the first column and their labels in the second."""
    header = read_label_table(path)[0]
    if label_column is None and len(filled := list(filter(None, header.cells[1:]))) > 1:
        raise header.error(f"set label_column to one of {abbreviated_list(filled, 12)}")
    wanted = None if label_column is None else [label_column]
    return next(iter(read_label_columns(path, sample_column, wanted).values()))


def read_label_columns(
    path: str | Path, sample_column: str | None = None, wanted: Sequence[str] | None = None
) -> LabelColumns:
    """By default the samples are in the first column, and every other with a heading is read."""
    header, rows = read_label_table(path)
    samples_at = 0 if sample_column is None else _column(header, sample_column)
    if wanted:
        places = {name: _column(header, name) for name in wanted}
    else:
        others = [at for at in range(len(header.cells)) if at != samples_at]
        headed = {name: header.column(name) for at in others if (name := header.cells[at])}
        places = headed or {"label": others[0]}
    columns: LabelColumns = {name: {} for name in places}
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise row.error(f"there are more cells than the header's {len(header.cells)}")
        sample = sample_name(row.cell(samples_at))
        for name, at in places.items():
            labels, label = columns[name], row.cell(at)
            if sample and label not in _NO_LABEL and labels.setdefault(sample, label) != label:
                raise row.error(f"{sample} is labelled both {labels[sample]!r} and {label!r}")
    return columns


def _column(header: Row, name: str) -> int:
    """R's `X_primary_disease` and Xena's `_primary_disease` are one column."""
    spellings = (name, f"X{name}", name.removeprefix("X")) if "_" in name[:2] else (name,)
    return header.column(
        next((spelling for spelling in spellings if spelling in header.cells), name)
    )


def labels_of_assessors(
    given: Any, assessors: list[Name], wanted: Sequence[str] | None = None
) -> pd.DataFrame:
    """A row for each assessor, in order, from a file or from what `write_report` takes."""
    source = str(given) if isinstance(given, str | os.PathLike) else "labels"
    if isinstance(given, str | os.PathLike):
        table = pd.DataFrame(read_label_columns(source, None, wanted), dtype=object)
    elif isinstance(given, pd.DataFrame):
        table = given
    elif isinstance(given, Iterable):
        column = pd.Series(given if isinstance(given, Mapping | pd.Series) else list(given))
        table = column.to_frame("label" if column.name is None else column.name)
    else:
        raise InputError(f"labels must be a file, a data frame or a list, not {given!r}")
    if isinstance(table.index, pd.RangeIndex) and table.index.start == 0 and len(table):
        if len(table) != len(assessors):
            raise InputError(
                f"labels has {len(table):,} rows for {len(assessors):,} assessors; "
                "give one for each, or index it by their names"
            )
        return table.rename(columns=str)
    names = [sample_name(str(name)) for name in assessors]
    table = table.rename(index=lambda name: sample_name(str(name)), columns=str)
    if table.index.has_duplicates:
        repeated = table.index[table.index.duplicated()]
        raise InputError(f"{source}: {abbreviated_list(repeated, 3)} has more than one row")
    if not table.index.isin(names).any():
        raise InputError(
            f"{source}: none of its names ({abbreviated_list(table.index, 3)}) is an assessor "
            f"({abbreviated_list(assessors, 3)}); the first column must hold those names"
        )
    return table.reindex(names).reset_index(drop=True)
