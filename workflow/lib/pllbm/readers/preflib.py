"""PrefLib's orders, `.soc`, `.soi`, `.toc` and `.toi`, in today's format and that before 2022."""

import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pllbm.readers.ballots import as_places
from pllbm.readers.collecting import Collector, Ranking, without_braces
from pllbm.readers.grid.row import FIRST_ROWS, Row
from pllbm.readers.grid.text import peek_lines, read_lines
from pllbm.readers.limits import MOST_ITEMS
from pllbm.readers.options import Reading
from pllbm.system.errors import InputError

_KINDS = ("soc", "soi", "toc", "toi")
_FIELD = re.compile(r"#\s*([^:]*?)\s*:(.*)")
_NAME = re.compile(r"ALTERNATIVE NAME (\S+)")
_NUMBER = re.compile(r"\s*[0-9]{1,18}\s*")


class _Contents(NamedTuple):
    names: dict[int, str]
    voters: int | None
    kind: str
    orders: list[Row]
    after_count: str


def is_preflib(path: Path, reading: Reading) -> bool:
    if _suffix(path) in _KINDS:
        return True
    first = islice(peek_lines(path, reading), FIRST_ROWS)
    return any(line.startswith("# NUMBER ALTERNATIVES") for _, line in first)


def read_preflib(path: Path, found: Collector) -> None:
    """Read the orders. A line's count stands for that many assessors, numbered in file order."""
    source = f"{path}, line"
    lines = [Row(source, [text.strip()], n) for n, text in read_lines(path, found.reading)]
    is_old = _NUMBER.fullmatch(lines[0].cells[0])
    contents = _old_format(path, lines) if is_old else _current_format(path, lines)
    index = {str(key): found.items.position(name, lines[0]) for key, name in contents.names.items()}
    for line in contents.orders:
        ranking = _order(line, contents, index)
        if len(set(ranking.items)) == len(ranking.items) and found.reading.overvotes is None:
            found.add(ranking)
        else:
            places = as_places([str(found.items.names[at]) for at in ranking.items], ranking.tied)
            found.add_places(line, found.policies.with_overvotes(places), ranking.times)
    if contents.voters not in (None, found.total):
        raise InputError(
            f"{path}: the header says {contents.voters:,} voters, but the counts add up to "
            f"{found.total:,}; is the file cut off?"
        )


def _suffix(path: Path) -> str:
    return Path(path).name.lower().removesuffix(".gz").rpartition(".")[2]


def _number(line: Row, text: str, what: str) -> int:
    if not _NUMBER.fullmatch(text):
        raise line.error(f"{what} must be a whole number, not {text.strip()[:40]!r}")
    return int(text.strip())


def _current_format(path: Path, lines: list[Row]) -> _Contents:
    fields: dict[str, Row] = {}
    named = []
    for line in lines:
        if field := _FIELD.fullmatch(line.cells[0]):
            key = " ".join(field[1].upper().split())
            fields[key] = line._replace(cells=[field[2].strip()])
            if name := _NAME.fullmatch(key):
                named.append((line, name[1], field[2].strip()))
    names = _names(named)
    if size := fields.get("NUMBER ALTERNATIVES"):
        n_items = _number(size, size.cells[0], "NUMBER ALTERNATIVES")
        if n_items > MOST_ITEMS:
            raise size.error(f"there may be at most {MOST_ITEMS:,} alternatives")
        names = names or {number: str(number) for number in range(1, n_items + 1)}
        if len(names) != n_items:
            raise size.error(f"{n_items} alternatives are declared, but {len(names)} are named")
    elif not names:
        raise InputError(f"{path}: not a PrefLib file, as it has no '# NUMBER ALTERNATIVES' line")
    voters, kind = fields.get("NUMBER VOTERS"), fields.get("DATA TYPE")
    if kind and kind.cells[0] and kind.cells[0].lower() not in _KINDS:
        raise kind.error(
            f"the DATA TYPE is {kind.cells[0][:40]!r}, which holds no rankings; "
            f"PrefLib's orders are {', '.join(_KINDS)}"
        )
    return _Contents(
        names,
        _number(voters, voters.cells[0], "NUMBER VOTERS") if voters else None,
        kind.cells[0].lower() if kind else _suffix(path),
        [line for line in lines if not line.cells[0].startswith("#")],
        ":",
    )


def _old_format(path: Path, lines: list[Row]) -> _Contents:
    n_items = int(lines[0].cells[0])
    if len(lines) < n_items + 2:
        raise lines[-1].error(f"the file ends within its list of {n_items} alternatives")
    cells = [(line, line.cells[0].partition(",")) for line in lines[1 : n_items + 1]]
    names = _names((line, key, name.strip()) for line, (key, _, name) in cells)
    totals = lines[n_items + 1]
    voters = _number(totals, totals.cells[0].partition(",")[0], "the number of voters")
    return _Contents(names, voters, _suffix(path), lines[n_items + 2 :], ",")


def _names(named: Iterable[tuple[Row, str, str]]) -> dict[int, str]:
    names: dict[int, str] = {}
    taken = set()
    for line, key, text in named:
        identifier = _number(line, key, "an alternative's id")
        name = text or str(identifier)
        if identifier in names:
            raise line.error(f"alternative {identifier} is named twice")
        if name in taken:
            raise line.error(f"two alternatives are called {name!r}")
        names[identifier] = name
        taken.add(name)
    return dict(sorted(names.items()))


def _order(line: Row, contents: _Contents, index: dict[str, int]) -> Ranking:
    count, separator, listed = line.cells[0].partition(contents.after_count)
    if not separator or not listed.strip():
        raise line.error(f"expected a count, {contents.after_count!r}, then item ids, best first")
    # Files from before 2022 may end an order with a comma, and write {} for an unused grade.
    parts = map(str.strip, re.sub(r",\s*(?=}|$)|(?<={)\s+", "", listed).split(","))
    cells, tied = without_braces([cell for cell in parts if cell != "{}"], line)
    ordering = [index[cell] if cell in index else _position(line, cell, index) for cell in cells]
    if contents.kind in ("soc", "toc") and len(ordering) < len(index):
        raise line.error(
            f"a .{contents.kind} order ranks all {len(index)} items, but this has {len(ordering)}"
        )
    return Ranking(line, ordering, tied, _number(line, count, "the count"))


def _position(line: Row, cell: str, index: dict[str, int]) -> int:
    identifier = _number(line, cell, "an item id")
    if (position := index.get(str(identifier))) is None:
        raise line.error(f"item {identifier} is not among the {len(index)} alternatives")
    return position
