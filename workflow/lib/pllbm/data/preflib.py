"""PrefLib's strict orders, `.soc` and `.soi`, in the current format and the one before 2022."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pllbm.data.rankings import MOST_ASSESSORS, MOST_ITEMS, MOST_POSITIONS, Rankings, pack
from pllbm.data.text import read_lines
from pllbm.errors import InputError

_FIELD = re.compile(r"#\s*([^:]*?)\s*:(.*)")
_NAME = re.compile(r"ALTERNATIVE NAME (\S+)")
_NUMBER = re.compile(r"\s*[0-9]{1,18}\s*")


class _Line(NamedTuple):
    place: str
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def number(self, text: str, what: str) -> int:
        if not _NUMBER.fullmatch(text):
            raise self.error(f"{what} must be a whole number, not {text.strip()[:40]!r}")
        return int(text)


class _Contents(NamedTuple):
    names: dict[int, str]
    voters: int | None
    complete: bool
    orders: list[_Line]
    after_count: str


def read_preflib(path: Path) -> Rankings:
    """A line with a count stands for that many assessors, who are numbered in file order."""
    lines = [_Line(f"{path}, line {number}", text.strip()) for number, text in read_lines(path)]
    is_old = _NUMBER.fullmatch(lines[0].text)
    contents = _old_format(path, lines) if is_old else _current_format(path, lines)
    index = {identifier: position for position, identifier in enumerate(contents.names)}
    counts, orderings, voters, positions = [], [], 0, 0
    for line in contents.orders:
        count, ordering = _order(line, contents, index)
        voters, positions = voters + count, positions + count * len(ordering)
        if voters > MOST_ASSESSORS or positions > MOST_POSITIONS:
            raise line.error(
                f"the counts pass the limit of {MOST_ASSESSORS:,} assessors "
                f"or {MOST_POSITIONS:,} ranked positions"
            )
        counts.append(count)
        orderings.append(ordering)
    if voters == 0:
        raise InputError(f"{path}: the file holds no rankings")
    if contents.voters not in (None, voters):
        raise InputError(
            f"{path}: the header says {contents.voters:,} voters, but the counts add up to "
            f"{voters:,}; is the file cut off?"
        )
    ranked = np.concatenate([np.tile(o, count) for o, count in zip(orderings, counts, strict=True)])
    depths = np.repeat([len(ordering) for ordering in orderings], counts)
    try:
        return Rankings(pack(ranked, depths, len(index)), list(contents.names.values()), None)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _current_format(path: Path, lines: list[_Line]) -> _Contents:
    fields: dict[str, _Line] = {}
    named = []
    for line in lines:
        if field := _FIELD.fullmatch(line.text):
            key, value = " ".join(field[1].upper().split()), line._replace(text=field[2].strip())
            fields[key] = value
            if name := _NAME.fullmatch(key):
                named.append((name[1], value))
    names = _names(named)
    if size := fields.get("NUMBER ALTERNATIVES"):
        n_items = size.number(size.text, "NUMBER ALTERNATIVES")
        if n_items > MOST_ITEMS:
            raise size.error(f"there may be at most {MOST_ITEMS:,} alternatives")
        names = names or {number: str(number) for number in range(1, n_items + 1)}
        if len(names) != n_items:
            raise size.error(f"{n_items} alternatives are declared, but {len(names)} are named")
    elif not names:
        raise InputError(f"{path}: not a PrefLib file, as it has no '# NUMBER ALTERNATIVES' line")
    voters, kind = fields.get("NUMBER VOTERS"), fields.get("DATA TYPE")
    return _Contents(
        names,
        voters.number(voters.text, "NUMBER VOTERS") if voters else None,
        kind.text.lower() == "soc" if kind else ".soc" in path.suffixes,
        [line for line in lines if not line.text.startswith("#")],
        ":",
    )


def _old_format(path: Path, lines: list[_Line]) -> _Contents:
    n_items = int(lines[0].text)
    if len(lines) < n_items + 2:
        raise lines[-1].error(f"the file ends within its list of {n_items} alternatives")
    cells = [(line, line.text.partition(",")) for line in lines[1 : n_items + 1]]
    names = _names((key, line._replace(text=name.strip())) for line, (key, _, name) in cells)
    totals = lines[n_items + 1]
    voters = totals.number(totals.text.partition(",")[0], "the number of voters")
    return _Contents(names, voters, ".soc" in path.suffixes, lines[n_items + 2 :], ",")


def _names(named: Iterable[tuple[str, _Line]]) -> dict[int, str]:
    names: dict[int, str] = {}
    taken = set()
    for key, line in named:
        identifier = line.number(key, "an alternative's id")
        name = line.text or str(identifier)
        if identifier in names:
            raise line.error(f"alternative {identifier} is named twice")
        if name in taken:
            raise line.error(f"two alternatives are called {name!r}")
        names[identifier] = name
        taken.add(name)
    return dict(sorted(names.items()))


def _order(line: _Line, contents: _Contents, index: dict[int, int]) -> tuple[int, list[int]]:
    count, separator, listed = line.text.partition(contents.after_count)
    if not separator or not listed.strip():
        raise line.error(f"expected a count, {contents.after_count!r}, then item ids, best first")
    if "{" in listed:
        raise line.error("braces mark a tie, and the model needs a strict order")
    ordering: dict[int, None] = {}
    for cell in listed.split(","):
        identifier = line.number(cell, "an item id")
        if identifier not in index:
            raise line.error(f"item {identifier} is not among the {len(index)} alternatives")
        if index[identifier] in ordering:
            raise line.error(f"item {identifier} ({contents.names[identifier]}) is ranked twice")
        ordering[index[identifier]] = None
    if contents.complete and len(ordering) < len(index):
        raise line.error(f"a .soc order ranks all {len(index)} items, but this has {len(ordering)}")
    return line.number(count, "the count"), list(ordering)
