"""Tables of what is known of the assessors. Labels describe clusters, and no model sees them."""

from collections.abc import Container, Iterator, Sequence
from itertools import chain
from pathlib import Path

import pandas as pd

from pllbm.data.rankings import Rankings, origin, packed
from pllbm.readers.expression.formats import HDF5, matrix_format
from pllbm.readers.expression.names import sample_name
from pllbm.readers.grid.columns import named_columns
from pllbm.readers.grid.r_data import frame_as_table, read_any_table
from pllbm.readers.grid.row import Row
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

NO_LABEL = ("", "NA", "N/A", "#N/A", "NaN")

_MOST_CLASSES = 50

# For each heading, the labels by assessor. One with no label is left out.
LabelColumns = dict[str, dict[str, str]]


def read_label_table(path: str | Path, samples: Container[str] = ()) -> tuple[Row, Iterator[Row]]:
    """The header and the rows. A header is made up if the first row names one of `samples`."""
    header, rows = _obs_as_table(path) if matrix_format(path) == HDF5 else read_any_table(path)
    if len(header.cells) < 2:
        raise header.error("expected a column of samples and a column of labels")
    if sample_name(header.cells[0]) not in samples:
        return header, rows
    others = [f"label {number}" for number in range(2, len(header.cells))]
    return header._replace(cells=["sample", "label", *others]), chain([header], rows)


def _obs_as_table(path: str | Path) -> tuple[Row, Iterator[Row]]:
    # These are slow to import, and most labels are text.
    from pllbm.readers.expression.annotated import read_obs
    from pllbm.readers.expression.held import unique_names
    from pllbm.readers.expression.sources import has_layers

    if not has_layers(path):
        raise InputError(f"{path}: this HDF5 file is no .h5ad, so it has no labels")
    obs = read_obs(path)
    return frame_as_table(obs.set_axis(unique_names(obs.index, path)).reset_index(names=""), path)


def read_labels(
    path: str | Path,
    sample_column: str | None = None,
    label_column: str | None = None,
    samples: Container[str] = (),
) -> dict[str, str]:
    """Each sample's label. By default the samples are in column 1 and the labels in column 2."""
    header = read_label_table(path, samples)[0]
    if label_column is None and len(filled := list(filter(None, header.cells[1:]))) > 1:
        raise header.error(f"set label_column to one of {abbreviated_list(filled, 12)}")
    wanted = None if label_column is None else [label_column]
    return next(iter(read_label_columns(path, sample_column, wanted, samples).values()))


def read_label_columns(
    path: str | Path,
    sample_column: str | None = None,
    wanted: Sequence[str] | None = None,
    samples: Container[str] = (),
) -> LabelColumns:
    """The labels in several columns: by default, all with a heading but the samples' (column 1)."""
    header, rows = read_label_table(path, samples)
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
            if sample and label not in NO_LABEL and labels.setdefault(sample, label) != label:
                raise row.error(f"{sample} is labelled both {labels[sample]!r} and {label!r}")
    return columns


def _column(header: Row, name: str) -> int:
    """The position of a column, where R's `X_primary_disease` matches Xena's `_primary_disease`."""
    spellings = (name, f"X{name}", name.removeprefix("X")) if "_" in name[:2] else (name,)
    return header.column(
        next((spelling for spelling in spellings if spelling in header.cells), name)
    )


def left_out_labels(data: Rankings, wanted: Sequence[str]) -> pd.DataFrame:
    """The `wanted` columns of the rankings' own file, with a row for each assessor."""
    table = data.left_out
    own = ", and that have one value for each assessor" * packed(data).has_several
    header = Row(f"the columns that were left out{own}", list(table.columns))
    chosen = table.iloc[:, named_columns(wanted, header, 0)]
    return chosen.mask(chosen.isin(NO_LABEL)).reset_index(drop=True)


def classes_of_samples(data: Rankings) -> pd.DataFrame | None:
    """The columns of classes that an expression matrix brought with it, if any."""
    wanted = [
        str(name)
        for name, cells in (data.left_out.items() if origin(data).preparation else ())
        if cells.dtype.kind == "O" and 1 < cells.nunique() <= _MOST_CLASSES
    ]
    return left_out_labels(data, wanted) if wanted else None
