"""A cohort's table, from text, a workbook, or a data frame that R saved."""

import lzma
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from pllbm.readers.grid.row import Row
from pllbm.readers.grid.table import read_table
from pllbm.readers.grid.text import COMPRESSIONS, first_bytes
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

# What R's save() and saveRDS() begin with.
_R_MARKS = (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0")
_ROWS_AT_ONCE = 200


def read_any_table(path: str | Path) -> tuple[Row, Iterator[Row]]:
    if not is_r_data(path):
        return read_table(path)
    return frame_as_table(_read_frame(path), path)


def frame_as_table(frame: pd.DataFrame, path: str | Path) -> tuple[Row, Iterator[Row]]:
    return Row(str(path), list(map(str, frame.columns))), _rows(frame, path)


def is_r_data(path: str | Path) -> bool:
    opening = first_bytes(path, 8)
    for mark, module in COMPRESSIONS.items():
        if opening.startswith(mark):
            with suppress(OSError, EOFError, zlib.error, lzma.LZMAError), module.open(path) as file:
                return bool(file.read(5) in _R_MARKS)
    return opening.startswith(_R_MARKS)


def _read_frame(path: str | Path) -> pd.DataFrame:
    # Slow to import, and most files are text.
    import rdata

    try:
        # rdata warns of a file's suffix, which a download does not keep.
        with warnings.catch_warnings(action="ignore"):
            saved = rdata.read_rda(Path(path), default_encoding="utf-8")
    except MemoryError:
        raise
    except Exception as error:  # rdata lets through whatever its parsers raise
        raise InputError(f"{path}: not a readable R data file ({error})") from None
    objects = saved if isinstance(saved, dict) else {"an object of another kind": saved}
    frames = [value for value in objects.values() if isinstance(value, pd.DataFrame)]
    if len(frames) != 1:
        raise InputError(
            f"{path}: expected one data frame, but it holds {abbreviated_list(objects)}"
        )
    frame = frames[0]
    if frame.empty:
        raise InputError(f"{path}: the data frame is empty")
    return _with_row_names(frame, path)


def _with_row_names(frame: pd.DataFrame, path: str | Path) -> pd.DataFrame:
    """The frame with its row names as the first column, unless that already names the rows."""
    names, first = list(map(str, frame.index)), frame.iloc[:, 0]
    if names == list(map(str, first)):
        return frame
    if not all(map(str.isdigit, names)):
        return pd.concat([frame.index.to_series(name=""), frame], axis=1)
    if pd.api.types.is_numeric_dtype(first):
        # Either could be Entrez ids, and either could be counts.
        raise InputError(
            f"{path}: both the row names and the column '{first.name}' are numbers; "
            "put the rows' names in the first column, as text"
        )
    return frame


def _rows(frame: pd.DataFrame, path: str | Path) -> Iterator[Row]:
    # A copy joins the columns, each of which would otherwise be sliced alone.
    frame = frame.copy()
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        values = frame.iloc[start : start + _ROWS_AT_ONCE].to_numpy(object, copy=True)
        values[pd.isna(values)] = "NA"
        for number, cells in enumerate(values.tolist(), start=start + 1):
            yield Row(f"{path}, row {number}", list(map(str.strip, map(str, cells))))
