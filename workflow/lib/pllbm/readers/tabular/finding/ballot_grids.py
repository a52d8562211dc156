"""Recognising a ballot grid: a column of ticks for each candidate and rank."""

import re
from collections import defaultdict

from pllbm.readers.doubts import Cures
from pllbm.readers.tabular.layout import MARKS, Layout, Mark
from pllbm.readers.tabular.table import Table

TICKS = frozenset({"1", "1.0", "x", "true", "yes"})
NO_TICKS = frozenset({"", "0", "0.0", "false", "no", "na", "nan"})

_HEADINGS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:choice_\d+_\d+:)?(?P<contest>.*?):(?P<rank>\d{1,3}):(?:number of winners \d+:)?"
        r"(?P<item>[^:]+)(?::\w*)?",
        r"(?:(?P<contest>.*): )?(?P<item>.+?) ?\((?P<rank>\d{1,3})\)",
        r"(?P<contest>)(?P<item>.+?)[ _:-]+(?:rank|choice)[ _]?(?P<rank>\d{1,3})",
        r"(?P<contest>)(?:rank|choice)[ _]?(?P<rank>\d{1,3})[ _:-]+(?P<item>.+)",
    )
]


def ballot_grid(table: Table, layout: Layout) -> Layout | None:
    if layout.form not in (None, "ranks", "orderings") or not table.header:
        return None
    contests: dict[str, dict[int, Mark]] = defaultdict(dict)
    for at in layout.candidates:
        if all(cell.lower() in TICKS | NO_TICKS for cell in set(table.cells(at))):
            found = (pattern.fullmatch(table.heading(at)) for pattern in _HEADINGS)
            if parts := next(filter(None, found), None):
                contests[parts["contest"] or ""][at] = Mark(
                    int(parts["rank"]), parts["item"].strip()
                )
    grids = {contest: marks for contest, marks in contests.items() if _is_grid(set(marks.values()))}
    if len(grids) > 1:
        choices: Cures = {
            f"For {name}, give": {"columns": table.names(list(marks))}
            for name, marks in list(grids.items())[:8]
        }
        raise table.error(f"there are {len(grids)} contests", choices)
    for marks in grids.values():
        return layout.but(form=MARKS, ranked=tuple(marks), marks=tuple(marks.values()))
    return None


def _is_grid(marks: set[Mark]) -> bool:
    ranks, items = {mark.rank for mark in marks}, {mark.item for mark in marks}
    return min(ranks) == 1 and min(len(ranks), len(items)) > 1 and len(marks) > len(items) + 1
