"""Ballots as lines of text, such as `12: a > b = c`, made into a table of two columns."""

import re
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pllbm.readers.grid.row import FIRST_ROWS, Row
from pllbm.readers.grid.text import peek_lines, read_lines
from pllbm.readers.grid.workbook import is_workbook
from pllbm.readers.options import Reading
from pllbm.readers.tabular.headings import is_numbered
from pllbm.readers.tabular.table import Table
from pllbm.system.phrases import pluralised

COUNTED_BALLOTS = "counted ballots"


class _Style(NamedTuple):
    heading: str  # for the count or the name beside the ranking
    pattern: str
    is_plain: bool = False  # whether it needs no > to show that these are ballots
    may_be_names: bool = False  # whether an item's name could look so, and all lines must match


_TIMES = r"[*x\N{MULTIPLICATION SIGN}]"
_STYLES = [
    _Style(
        "count", rf"(?P<beside>[0-9]{{1,30}})(?: [a-z]+)? *(?::|{_TIMES} ) *(?P<ranking>.*)", True
    ),
    _Style("count", rf"(?P<ranking>.*?) +{_TIMES} ?(?P<beside>[0-9]{{1,30}})"),
    _Style("count", r"(?P<beside>[0-9]{1,30}) +(?P<ranking>[^>=].*)", may_be_names=True),
    _Style("count", r"(?P<ranking>.*?) +\((?P<beside>[0-9]{1,30})\)", may_be_names=True),
    _Style("assessor", r"(?P<beside>[^:>,;\t]+): +(?P<ranking>.*)", may_be_names=True),
]
_RATING = re.compile(r"/[0-9]{1,3}(?=\s*([>=]|$))")
# An ABIF line that declares the full name for a short one.
_DECLARATION = re.compile(r"=\w+ *: *\[")
_CLOCK = re.compile(r"[0-2]?[0-9]:[0-5][0-9]\b")


def counted_ballots(path: Path, reading: Reading) -> Table | None:
    """The table of a file of ballot lines, or None. Notes at the ends go; a missing count is 1."""
    if reading.separator or reading.transpose or reading.sheet or is_workbook(path):
        return None
    texts = filter(None, (_bare(line) for _, line in peek_lines(path, reading)))
    first = list(islice(texts, FIRST_ROWS))
    if not (style := next((style for style in _STYLES if _is_written_in(style, first)), None)):
        return None
    source, pattern, rows = f"{path}, line", re.compile(style.pattern), []
    for number, line in read_lines(path, reading):
        if text := _bare(line):
            parts = pattern.fullmatch(text)
            cells = [parts["beside"], parts["ranking"]] if parts else ["", text]
            rows.append(Row(source, cells, number))
    rows = _without_ratings(rows)
    names = {name for row in rows[:2000] if row.cells[0] for name in _names(row.cells[1])}
    ballots = [at for at, row in enumerate(rows) if row.cells[0] or names & _names(row.cells[1])]
    n_notes = len(rows) - len(rows := rows[ballots[0] : ballots[-1] + 1])
    if style.heading == "count":
        _check_are_counts(rows, names, reading)
        rows = [row if row.cells[0] else row._replace(cells=["1", row.cells[1]]) for row in rows]
    notes = [f"Skipped {pluralised(n_notes, 'line')} of notes."] if n_notes else []
    return Table(rows[0]._replace(cells=[style.heading, "ranking"]), rows, notes, COUNTED_BALLOTS)


def _without_ratings(rows: list[Row]) -> list[Row]:
    """The rows without the rating that ABIF may put after each name, as in `a/5 > b/2`."""
    names = {name for row in rows[:2000] if row.cells[0] for name in _names(row.cells[1])} - {""}
    stems = {_RATING.sub("", name) for name in names}
    # Dates and sizes have a slash too, but no letter.
    are_rated = all(map(_RATING.search, names)) and all(re.search(r"[^\W\d]", s) for s in stems)
    if not are_rated or len(stems) == len(names):
        return rows
    for row in rows:
        if row.cells[0] and "," in row.cells[1]:
            raise row.error("these are ratings; write them in a table, with a column for each item")
    rows[0].warn("the number after a slash is taken for a rating, and left out")
    return [row._replace(cells=[row.cells[0], _RATING.sub("", row.cells[1])]) for row in rows]


def _bare(line: str) -> str:
    is_note = line.startswith("#") or _DECLARATION.match(line)
    return "" if is_note else line.partition(" # ")[0].strip()


def _names(ranking: str) -> set[str]:
    return set(map(str.strip, re.split("[>=,;]", ranking)))


def _is_written_in(style: _Style, lines: list[str]) -> bool:
    found = [
        parts
        for line in lines
        if len(line) < 10**6 and (parts := re.fullmatch(style.pattern, line))
    ]
    has_arrows = any(">" in parts["ranking"] for parts in found)
    is_usual = 2 * len(found) > len(lines) or (has_arrows and not style.may_be_names)
    if not is_usual or all(_CLOCK.match(parts[0]) for parts in found):
        return False
    if style.is_plain:
        return True
    # If the pattern were part of the names, it would match names within the rankings too.
    parts_of = (name for parts in found for name in parts["ranking"].split(">")[1:-1])
    is_in_names = style.may_be_names and any(
        re.fullmatch(style.pattern, n.strip()) for n in parts_of
    )
    are_all = not style.may_be_names or len(found) >= sum(">" in line for line in lines)
    is_table = any(re.search('[\t,;"]', parts[0].partition(">")[0]) for parts in found)
    return has_arrows and are_all and not (is_in_names or is_table)


def _check_are_counts(rows: list[Row], names: set[str], reading: Reading) -> None:
    for row in rows:
        if not row.cells[0] and not _names(row.cells[1]) <= names:
            raise row.error("expected a count, as the other ballots have")
    is_stated = reading.count_column or reading.assessor_column or reading.drop_columns
    if len(rows) > 3 and is_numbered([row.cells[0] for row in rows]) and not is_stated:
        raise rows[0].error(
            "the numbers may count the ballots, or number them",
            {"For counts, give": {"count_column": 1}, "For names, give": {"assessor_column": 1}},
        )
