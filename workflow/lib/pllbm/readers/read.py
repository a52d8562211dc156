"""`pllbm.read_rankings`: choosing the reader for a source, and saying what it did."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pllbm.data.account import Origin
from pllbm.data.rankings import Rankings, check_reading
from pllbm.readers.collecting import Collector
from pllbm.readers.frames import table_as_rows
from pllbm.readers.items import Items, warn_of_lookalikes
from pllbm.readers.preflib import is_preflib, read_preflib
from pllbm.readers.table import Row, read_rows
from pllbm.readers.tabular.form import FORMS, evident_form
from pllbm.readers.tabular.header import find_header
from pllbm.readers.tabular.long import is_long, read_long
from pllbm.readers.tabular.matrix import read_matrix
from pllbm.readers.tabular.orderings import read_orderings
from pllbm.readers.tabular.sheet import NO_COLUMN, Column, make_sheet
from pllbm.system.errors import InputError, check_choice
from pllbm.system.files import file_digests
from pllbm.system.phrases import pluralised

logger = logging.getLogger(__name__)


class FileFormat(NamedTuple):
    """A kind of file that lists orderings in a syntax of its own. Any other file is a table."""

    name: str
    recognises: Callable[[Path], bool]
    read: Callable[[Path, Collector], None]


FILE_FORMATS = [
    FileFormat("PrefLib", is_preflib, read_preflib),
]


def read_rankings(
    path: Any,
    form: str | None = None,
    unranked: str = "below",
    *,
    items: Any = None,
    top: int | None = None,
    header: bool | None = None,
    assessor_column: Column = None,
    count_column: Column = None,
) -> Rankings:
    """Read rankings. Print the result to see how they were understood.

    Args:
        path: A CSV, TSV, xlsx or PrefLib file, which may be gzipped. Or a data frame, an array or
            a list of rows, whose names are then read as text.
        form: "orderings", "ranks", "scores" or "long". It is needed where more than one fits.
        unranked: An item that an assessor left out ranks "below" the others, or was "absent".
        items: Every item, with those that nobody ranked: a list, or a file with a name a line or
            with the columns id and name.
        top: Keep only this many of each assessor's best items.
        header: Whether the file has one. It is needed where that is unclear.
        assessor_column: The column of assessors' names: a heading, a number from 1, or "none". It
            is needed where the headings are unusual.
        count_column: The same for the column that says how many gave each ranking.
    """
    check_choice("form", form, (None, *FORMS))
    check_choice("header", header, (None, True, False))
    check_reading(unranked, top)
    found, is_file = Collector(Items(items), top), isinstance(path, str | os.PathLike)
    name, columns = str(path) if is_file else "the data", (assessor_column, count_column)
    if not is_file:
        how, notes = _read_table(*table_as_rows(path, bool(header)), found, form, *columns)
    elif known := next((kind for kind in FILE_FORMATS if kind.recognises(Path(path))), None):
        check_choice(f"the form of a {known.name} file", form, (None, "orderings"))
        known.read(Path(path), found)
        how, notes = f"{known.name}'s {FORMS['orderings']}", []
    else:
        named = {
            str(column).casefold() for column in columns if column and not str(column).isdecimal()
        }
        rows = list(read_rows(path, ragged=True))
        titles, head, body = find_header(rows, form, found.items, header, named - {NO_COLUMN})
        how, notes = _read_table(head, body, found, form, *columns)
        skipped = [f"Skipped {pluralised(len(titles), 'line')} of title."] if titles else []
        notes = [*skipped, "There is a header." if head else "There is no header.", *notes]
    notes += [f"Only the top {top:,} are kept."] if top else []
    files = [source for source in (path, items) if isinstance(source, str | os.PathLike)]
    origin = Origin([" ".join([f"Read {name} as {how}.", *notes])], file_digests(files))
    try:
        arrays, assessors = found.finish(unranked == "absent")
        data = Rankings(arrays, found.items.names, assessors, origin)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    warn_of_lookalikes(data.items, name)
    logger.info("%s", data)
    return data


def _read_table(
    header: Row | None,
    body: list[Row],
    found: Collector,
    form: str | None,
    assessor: Column,
    count: Column,
) -> tuple[str, list[str]]:
    if form == "long" or (form is None and is_long(header)):
        return FORMS["long"], read_long(header, body, found, assessor, count)
    sheet = make_sheet(header, body, form, assessor, count)
    if not sheet.rows[0].cells:
        raise sheet.rows[0].error("no column is left to hold the rankings")
    form = form or evident_form(sheet)
    notes = read_orderings(sheet, found) if form == "orderings" else read_matrix(sheet, found, form)
    return FORMS[form], sheet.notes + notes
