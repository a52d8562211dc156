"""Orderings: a row lists an assessor's items, best first."""

import re
from collections.abc import Iterable

from pllbm.readers.ballots import Overvote, as_places
from pllbm.readers.collecting import Collector, Ranking, without_braces
from pllbm.readers.doubts import Doubt
from pllbm.readers.items import Items, as_id
from pllbm.readers.numbers import MISSING
from pllbm.readers.tabular.cells import OVERVOTE, PLACEHOLDERS, UNDERVOTES, numeric_share
from pllbm.readers.tabular.finding.contests import names_the_worst
from pllbm.readers.tabular.forms.rows import counted_rows
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.packing import WITHIN_NAMES, unpacked
from pllbm.readers.tabular.table import Table, picker

_PADDING = MISSING | PLACEHOLDERS | {"0", "0.0", "-1", "-99", "blank", "under", "no preference"}
_SEVERAL_MARKS = re.compile("[|;=]")
_MOST_WORDS = 12

Cells = tuple[str, ...]


def read_orderings(table: Table, layout: Layout, found: Collector) -> list[str]:
    items, (distinct, kinds) = found.items, _distinct_rows(table, layout, found.items)
    present = {cell for cells in distinct for cell in cells}
    if numeric_share(present) == 1:
        ids = {cell: cell if cell in items else as_id(cell) for cell in present}
        distinct, present = [tuple(map(ids.__getitem__, c)) for c in distinct], set(ids.values())
    marks = sorted(cell for cell in present if cell and cell.lower() in _PADDING)
    copies = [distinct[kind] for kind in kinds] if marks else []
    padding = {mark for mark in marks if not _is_an_item(mark, {*marks} - {mark}, copies, items)}
    if "0" in padding and not items.is_declared and _zero_pads_nothing(table, layout, copies):
        padding.remove("0")
    blanks = padding | {""} | {c for c in present if c.lower() in UNDERVOTES and c not in items}
    stated = {str(mark).casefold() for mark in found.reading.blank}
    blanks |= {cell for cell in present if cell.casefold() in stated}
    overvotes = _overvotes(present, items)
    if all(map(str.isdecimal, numbers := present - blanks - set(overvotes))):
        items.meet(sorted(numbers, key=lambda number: (len(number), number)), table.rows[0])
    irregular = blanks | set(overvotes)
    plain: dict[int, tuple[list[int], list[bool]]] = {}
    for kind, (row, times, assessor) in zip(kinds, counted_rows(table, layout), strict=True):
        if times == 0 and len(set(distinct[kind])) < len(distinct[kind]):
            continue
        if kind not in plain:
            names, tied = without_braces(list(_trimmed(distinct[kind], blanks)), row)
            is_overvoted = any(tied) and found.reading.overvotes is not None
            if is_overvoted or len(set(names)) < len(names) or not irregular.isdisjoint(names):
                places = found.policies.with_overvotes(_places(names, tied, blanks, overvotes))
                found.add_places(row, places, times, assessor, _causes(names, padding))
                continue
            plain[kind] = items.positions(names, row), tied
        found.add(Ranking(row, *plain[kind], times, assessor))
    return [
        f"{mark} is padding." if mark in padding else f"{mark} is an item's name." for mark in marks
    ]


def _distinct_rows(table: Table, layout: Layout, items: Items) -> tuple[list[Cells], list[int]]:
    """The distinct rows, so that a repeated ballot is parsed once, and each row's index in them."""
    pick = picker(layout.ranked or ())
    numbers: dict[Cells, int] = {}
    kinds = [numbers.setdefault(tuple(pick(row)), len(numbers)) for row in table.rows]
    distinct: Iterable[Cells] = numbers
    if packing := layout.packing:
        distinct = (tuple(unpacked("".join(cells), packing)) for cells in numbers)
        if items.is_declared and packing in WITHIN_NAMES:
            distinct = (_rejoined(cells, WITHIN_NAMES[packing], items) for cells in distinct)
    return [_trimmed(cells, {""}) for cells in distinct], kinds


def _rejoined(parts: Cells, joint: str, items: Items) -> Cells:
    """The parts, joined again into the longest declared names that contain the separator."""
    names, start = [], 0
    while start < len(parts):
        ends = range(min(start + _MOST_WORDS, len(parts)), start, -1)
        end = next((end for end in ends if joint.join(parts[start:end]) in items), start + 1)
        names.append(joint.join(parts[start:end]))
        start = end
    return tuple(names)


def _overvotes(present: set[str], items: Items) -> dict[str, Overvote]:
    """The cells that are overvotes: a word for one, or items joined as in `Ann|Bob`."""
    found = {}
    for cell in present:
        if cell not in items and OVERVOTE.fullmatch(cell):
            found[cell] = Overvote()
        elif cell not in items and _SEVERAL_MARKS.search(cell):
            parts = [part.strip() for part in _SEVERAL_MARKS.split(cell)]
            known = [part in present or part in items for part in parts]
            is_gene = parts[-1].isdecimal() and not parts[0].isdecimal()
            if all(parts) and (all(known) or ("|" in cell and any(known) and not is_gene)):
                found[cell] = Overvote(parts)
    return found


def _places(
    names: list[str], tied: list[bool], blanks: set[str], overvotes: dict[str, Overvote]
) -> list[list[str]]:
    places = as_places(names, tied)
    given = [[name for name in place if name not in blanks] for place in places]
    return [overvotes.get(place[0], place) if len(place) == 1 else place for place in given]


def _causes(names: list[str], padding: set[str]) -> dict[str, Doubt]:
    """A refusal's wording for a gap that may be an item, and for a repeat that may be padding."""
    causes = {}
    if gaps := [name for name in names if name in padding]:
        hint = f"if {gaps[0]} is an item, declare the items"
        causes["skipped_ranks"] = Doubt(
            f"there is a gap at place {names.index(gaps[0]) + 1}; {hint}"
        )
    if len(names) > 2 and names[0] != names[-1] == names[-2]:
        as_blank = {"If it stands for no choice, give": {"blank": [names[-1]]}}
        causes["repeats"] = Doubt(f"item {names[-1]!r} is ranked twice", as_blank)
    return causes


def _trimmed(cells: Cells, padding: set[str]) -> Cells:
    end = len(cells)
    while end > 0 and cells[end - 1] in padding:
        end -= 1
    return cells[:end]


def _is_an_item(mark: str, others: set[str], rows: list[Cells], items: Items) -> bool:
    """Whether a mark that usually pads a short ranking, such as NA or 0, names an item here.

    Padding may repeat in a row, and stands only at its end. A mark that stands before other items
    just once is more likely a gap.
    """
    if items.is_declared:
        return mark in items
    if mark == "#N/A" or any(cells.count(mark) > 1 for cells in rows):
        return False
    within = sum(mark in _trimmed(cells, others)[:-1] for cells in rows if mark in cells)
    is_ragged = len(set(map(len, rows))) > 1
    return within > 1 - is_ragged or any(cells[:1] == (mark,) for cells in rows)


def _zero_pads_nothing(table: Table, layout: Layout, rows: list[Cells]) -> bool:
    """Whether 0 is one of the items, as a game has a loser and ragged rows need no padding.

    A 0 that ends every row is there to end it.
    """
    are_numbers = all(cell.strip("{}").isdecimal() for cells in rows for cell in cells)
    if not are_numbers or any(cells.count("0") > 1 for cells in rows):
        return False
    if any(map(names_the_worst, table.headings((layout.ranked or ())[1:2]))):
        return len(layout.ranked or ()) == 2
    widths = [len(cells) for cells in rows if "0" in cells]
    return layout.packing == ">" or (len(set(widths)) > 1 and len(widths) < len(rows))
