"""`pllbm.read_rankings`: choosing the reader for a source, and saying what it did."""

import gc
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pllbm.data.rankings import Rankings, check_reading, origin
from pllbm.readers.blt import is_blt, read_blt
from pllbm.readers.collecting import Collector
from pllbm.readers.doubts import Doubt, held_warnings
from pllbm.readers.expression.formats import matrix_format
from pllbm.readers.grid.streams import as_path, is_path
from pllbm.readers.grid.text import COMPRESSIONS, WORKBOOK_MARK, check_can_be_held, first_bytes
from pllbm.readers.grid.workbook import is_workbook
from pllbm.readers.items import Items
from pllbm.readers.options import FORMS, NO_COLUMN, Column, Reading, checked_reading
from pllbm.readers.preflib import is_preflib, read_preflib
from pllbm.readers.trials import Trials
from pllbm.system.errors import InputError, check_choice
from pllbm.system.files import file_digests

logger = logging.getLogger(__name__)


class FileFormat(NamedTuple):
    """A kind of file that lists orderings in a syntax of its own. Any other file is a table."""

    name: str
    recognises: Callable[[Path, Reading], bool]
    read: Callable[[Path, Collector], None]


FILE_FORMATS = [
    FileFormat("PrefLib", is_preflib, read_preflib),
    FileFormat("BLT", is_blt, read_blt),
]
# Options for tables, which are refused for a file in one of those formats.
_OF_TABLES = (
    *("columns", "drop_columns", "item_column", "rank_column", "score_column", "group_column"),
    *("winner_column", "loser_column", "transpose", "where", "sheet", "lower_is_better"),
    *("blank", "separator", "task_column"),
)
# Options for tables that only get a warning, since a program may pass them with every file.
_IGNORED = ("assessor_column", "count_column")
_BYTES_A_CELL, _PACKING = 5, 5


class Read(NamedTuple):
    data: Rankings
    # The table and its layout, if the source was one, for `pllbm inspect`.
    table: Any = None
    layout: Any = None


def read_rankings(
    path: Any,
    form: str | None = None,
    unranked: str = "below",
    *,
    items: Any = None,
    top: int | None = None,
    lower_is_better: bool | None = None,
    first_rank: int | None = None,
    insist: bool | None = None,
    blank: Column | Iterable[Column] = (),
    columns: Column | Iterable[Column] = (),
    drop_columns: Column | Iterable[Column] = (),
    assessor_column: Column | None = None,
    task_column: Column | Iterable[Column] = (),
    count_column: Column | None = None,
    item_column: Column | None = None,
    rank_column: Column | None = None,
    score_column: Column | Iterable[Column] = (),
    group_column: Column | Iterable[Column] = (),
    winner_column: Column | None = None,
    loser_column: Column | None = None,
    skipped_ranks: str | None = None,
    overvotes: str | None = None,
    repeats: str | None = None,
    non_finishers: str | None = None,
    header: bool | None = None,
    transpose: bool | None = None,
    where: str | Iterable[str] | Mapping[str, Any] = (),
    sheet: Column | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    skip_rows: int | None = None,
    skip_footer: int | None = None,
) -> Rankings:
    """Read rankings. Print the result to see how they were understood.

    Most files need no option, and a refusal names those that were tried and work. A column is given
    by its heading, or by its number from 1.

    Args:
        path: A table as text or xlsx, a PrefLib or BLT file, or an open file. Or a data frame of
            pandas or polars, an array or a list of rows, whose names are then read as text.
        form: "orderings", "ranks", "scores", "long", "contests", "best-worst" or "wins", where
            more than one fits.
        unranked: An item that an assessor left out ranks "below" the others, or was "absent".
        items: Every item, with those that nobody ranked: a list, or a file with a name a line or
            with the columns id and name.
        top: Keep only this many of each assessor's best items.
        lower_is_better: For scores such as times or errors.
        first_rank: The best rank. With 1, a 0 is unranked; with 0, it is best.
        insist: Read the source as the other options say, even if it does not look like rankings.
        blank: Marks that stand for no answer, such as 99, beside the usual ones.
        columns: Only these hold rankings. One may also be a range, as "3-7", or have a *.
        drop_columns: Leave these out.
        assessor_column: The column of assessors' names, or "none". A name in it may repeat, for
            an assessor who gave several rankings.
        task_column: The column that tells one assessor's rankings apart, or several that do.
        count_column: The column that says how many gave each ranking, or "none".
        item_column: A long table's items.
        rank_column: A long table's ranks.
        score_column: A long table's scores. For contests or wins, a column for each side.
        group_column: A long table's rows that agree in these columns are one ranking.
        winner_column: Who won a contest, or a task's best item.
        loser_column: Who came last in a contest, or a task's worst item.
        skipped_ranks: "close" the gap, or "stop" the ballot there.
        overvotes: At a rank with several marks: "stop" the ballot, "skip" the rank, or "tie" them.
        repeats: For an item that is ranked again: keep its "first" place, or "stop" the ballot.
        non_finishers: Those marked DNF or the like tie "last", or are "unranked".
        header: Whether the file has a header.
        transpose: Swap the rows and the columns, after picking and dropping columns.
        where: Keep only the rows with these values, as "trait=Yield" or {"trait": "Yield"}.
        sheet: A workbook's sheet, by its name or its number.
        encoding: The text's encoding, if it is not UTF-8, UTF-16 or Windows-1252.
        separator: "tab", "comma", "semicolon", "pipe", "space", or a character.
        skip_rows: Pass over so many lines at the top.
        skip_footer: Pass over so many lines at the end, not counting blank ones.
    """
    return read_source(path, checked_reading(locals()), unranked, items, top).data


def read_source(source: Any, reading: Reading, unranked: str, items: Any, top: int | None) -> Read:
    check_reading(unranked, top)
    with as_path(source, reading) as (path, reading), _garbage_left_alone():
        name = str(path) if is_path(path) else "the data"

        def attempt(options: Reading) -> Read:
            return _read(path, name, Collector(Items(items), top, options), unranked == "absent")

        trials, read, refusal = Trials(lambda o: attempt(o).data, reading, _size(path)), None, None
        with held_warnings() as doubts:
            try:
                read = attempt(reading)
            except InputError as error:
                # Its traceback holds the table, which the trials do not need.
                refusal = error.with_traceback(None)
            except MemoryError:
                pass
        for doubt in doubts if logger.isEnabledFor(logging.WARNING) else ():
            logger.warning(trials.message(doubt, is_refusal=False))
        if isinstance(refusal, Doubt):
            refusal = InputError(trials.message(refusal, is_refusal=True))
    if refusal:
        raise refusal
    if read is None:
        raise InputError(f"{name}: there is not enough memory to read it")
    origin(read.data).sha256.update(file_digests(filter(is_path, (source, items))))
    logger.info("%s", read.data)
    return read


def _size(source: Any) -> int:
    """About how many bytes of text the source holds."""
    if not is_path(source):
        rows = len(source) if isinstance(source, Sized) else 0
        return _BYTES_A_CELL * max(math.prod(getattr(source, "shape", ())), rows)
    with suppress(OSError, InputError):
        is_packed = first_bytes(source, 8).startswith((WORKBOOK_MARK, *COMPRESSIONS))
        return Path(source).stat().st_size * (_PACKING if is_packed else 1)
    return 0


@contextmanager
def _garbage_left_alone() -> Iterator[None]:
    """Pause the garbage collector, which would search the rows for cycles again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _read(source: Any, name: str, found: Collector, absent: bool) -> Read:
    if known := _file_format(source, found.reading):
        known.read(source, found)
        return Read(found.finish(name, [f"{known.name}'s {FORMS['orderings']}."], absent))
    # Slow to import, and the other formats need none of it.
    from pllbm.readers.tabular.read import read_table_of_rankings

    return Read(*read_table_of_rankings(source, name, found, absent))


def _file_format(source: Any, reading: Reading) -> FileFormat | None:
    if is_path(source) and (stored_as := matrix_format(source)):
        raise InputError(
            f"{source}: this is {stored_as}, and no file of rankings. If it holds an expression "
            "matrix, use pllbm.rank_expression, or in a cohort the key expression"
        )
    if not is_path(source) or is_workbook(source):
        return None
    check_can_be_held(source)
    for kind in FILE_FORMATS:
        if kind.recognises(source, reading):
            check_choice(f"the form of a {kind.name} file", reading.form, (None, "orderings"))
            if unused := [option for option in _OF_TABLES if getattr(reading, option)]:
                raise InputError(f"{source}: a {kind.name} file has no use for {unused[0]}")
            for option in _IGNORED:
                if getattr(reading, option) not in (None, NO_COLUMN):
                    logger.warning(f"{source}: a {kind.name} file has no {option}; it is ignored")
            return kind
    return None
