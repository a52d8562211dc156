"""Matching a user's table to assessors or items: by their names, or else in order."""

import logging
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.frames import as_pandas
from pllbm.data.rankings import Name
from pllbm.readers.expression.names import sample_name
from pllbm.readers.labels import NO_LABEL, read_label_columns, read_label_table
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)


def labels_of_assessors(
    given: Any, assessors: list[Name], wanted: Sequence[str] | None = None
) -> pd.DataFrame:
    """A row for each assessor, in order, from a file or from what `write_report` takes."""
    return labels_of(given, assessors, wanted, "assessor", "labels")


def labels_of(
    given: Any, entities: list[Name], wanted: Sequence[str] | None, entity: str, option: str
) -> pd.DataFrame:
    """A row for each assessor or item. Messages call what was given by the name of its `option`.

    Where names are numbers, a covariate such as an order of visits can pass for them. So for
    covariates, a column of numbers gives the names only if it is a file's first, or is called so.
    """
    names, is_wary = _as_names(entities).rename(entity), option != "labels"
    if isinstance(given, str | os.PathLike):
        return _by_name(_from_file(str(given), names, wanted, is_wary), names, str(given))
    table = _as_frame(as_pandas(given), option).rename(columns=str)
    is_declared = [isinstance(kind, pd.CategoricalDtype) for kind in table.dtypes]
    table = table.mask(table.astype(object).isin(NO_LABEL) & ~np.array(is_declared, bool))
    is_counted = table.index.equals(pd.RangeIndex(len(table)))
    if is_counted and isinstance(given, pd.DataFrame) and table.shape[1] > 1:
        heading = _column_of_names(table.drop(columns=wanted or [], errors="ignore"), names)
        if heading and is_wary and _may_be_values(heading, table[heading], names):
            raise InputError(
                f"{option}: the column {heading!r} may name the {entity}s, or be a covariate; "
                f"index the frame by the {entity}s' names, as with set_index"
            )
        if heading:
            return _by_name(table.set_index(heading), names, option)
    # An index that counts from 0 holds names too, if those are the names.
    has_names = (
        isinstance(given, pd.DataFrame | pd.Series) and names.isin(_as_names(table.index)).all()
    )
    if has_names or isinstance(given, Mapping) or not is_counted:
        return _by_name(table, names, option)
    if len(table) != len(names):
        raise InputError(
            f"{option} has {len(table):,} rows for {len(names):,} {entity}s; "
            "give one for each, or index it by their names"
        )
    return table


def _may_be_values(heading: str, cells: pd.Series, names: pd.Index) -> bool:
    return heading.lower() != names.name and bool(_as_names(cells).str.isdecimal().all())


def _as_names(values: Iterable[object]) -> pd.Index:
    """The values as assessors' names, with 7.0 read as 7, as a spreadsheet may have saved it."""
    return pd.Index([re.sub(r"^([0-9]+)\.0$", r"\1", sample_name(str(one))) for one in values])


def _from_file(
    path: str, names: pd.Index, wanted: Sequence[str] | None, is_wary: bool
) -> pd.DataFrame:
    """A file's labels, indexed by the first of the columns that name the most assessors."""
    header, rows = read_label_table(path, names)
    columns = pd.DataFrame([row.cells for row in rows]).reindex(columns=range(len(header.cells)))
    named = [
        0
        if at and is_wary and _may_be_values(header.cells[at], cells, names)
        else names.isin(_as_names(cells)).sum()
        for at, cells in columns.items()
    ]
    at = int(np.argmax(named))
    heading = header.cells[at] if at else None
    table = pd.DataFrame(read_label_columns(path, heading, wanted, names), dtype=object)
    if (first := sample_name(header.cells[at])) in names and first not in _as_names(columns[at]):
        raise header.error(
            f"this should be a header, but {first} is an {names.name}; add one above it"
        )
    if table.empty:
        raise InputError(f"{path}: every label is blank")
    return table


def _as_frame(given: Any, option: str) -> pd.DataFrame:
    if not isinstance(given, Iterable):
        raise InputError(f"{option} must be a file, a data frame or a list, not {given!r}")
    if not isinstance(given, pd.DataFrame):
        column = pd.Series(given if isinstance(given, Mapping | pd.Series) else list(given))
        given = column.to_frame("label" if column.name is None else column.name)
    if given.index.nlevels > 1 or given.columns.has_duplicates:
        raise InputError(f"{option} needs one level of index, and a different name for each column")
    return given


def _column_of_names(table: pd.DataFrame, names: pd.Index) -> str | None:
    """A column that is mostly assessors' names, once each."""
    for heading, cells in table.items():
        values = _as_names(cells)
        if values.is_unique and 2 * values.isin(names).sum() > min(len(values), len(names)):
            return str(heading)
    return None


def _by_name(table: pd.DataFrame, names: pd.Index, source: str) -> pd.DataFrame:
    table = table.set_axis(_as_names(table.index))
    if table.index.has_duplicates:
        repeated = table.index[table.index.duplicated()]
        raise InputError(f"{source}: {abbreviated_list(repeated, 3)} has more than one row")
    if not table.index.isin(names).any():
        raise InputError(
            f"{source}: none of its names ({abbreviated_list(table.index, 3)}) is an {names.name} "
            f"({abbreviated_list(names, 3)}); a column or the index must hold those names"
        )
    if "0" in table.index and "0" not in names and table.index.str.isdecimal().all():
        raise InputError(
            f"{source}: its rows are numbered from 0 and the {names.name}s are not, so each would "
            f"get another's label; name the rows as the {names.name}s are "
            f"({abbreviated_list(names, 3)})"
        )
    if len(absent := names[~names.isin(table.index)]):
        logger.warning(
            f"{source}: there is no label for {len(absent):,} of the {len(names):,} {names.name}s: "
            f"{abbreviated_list(absent)}"
        )
    return table.reindex(names).reset_index(drop=True)
