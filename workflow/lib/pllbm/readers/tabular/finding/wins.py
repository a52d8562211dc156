"""Recognising a table of pairs that counts each side's wins, and perhaps their ties."""

import re

from pllbm.readers.tabular.finding.contests import (
    COUNTS_WINS,
    TIES,
    groups_of_sides,
    side_of,
    sides_among,
)
from pllbm.readers.tabular.headings import PERSON, plain
from pllbm.readers.tabular.layout import WINS, Columns, Layout
from pllbm.readers.tabular.table import Table, without
from pllbm.system.advice import option

_LOSSES = re.compile("loss(es)?|lost")


def has_counts_of_wins(table: Table, layout: Layout) -> bool:
    sides = _pair(table, layout) if layout.winner is None else ()
    return bool(sides and _headed_wins(table, layout, sides))


def counts_of_wins(table: Table, layout: Layout) -> Layout | None:
    if layout.form != WINS:
        return None
    people = [at for at in layout.free if PERSON.fullmatch(plain(table.heading(at)))]
    if layout.assessor is None:
        layout = layout.but(assessor=tuple(people[:1]))
    texts = [at for at in layout.candidates if table.is_text(at)]
    sides = _pair(table, layout) or tuple(texts)
    others = without(layout.free, sides)
    ties = [at for at in others if TIES.fullmatch(plain(table.heading(at)))]
    numbers = [at for at in without(others, ties) if table.cells(at) and not table.is_text(at)]
    wins = layout.scores or _headed_wins(table, layout, sides) or tuple(numbers)
    if len(sides) != 2 or len(wins) not in (2, 3 if layout.scores else 2):
        raise table.error(
            "the columns of the two sides and of their wins are not clear; name the sides with "
            f"{option('columns')}, and give a {option('score_column')} for each side's wins, and "
            "then one for any ties"
        )
    return layout.but(ranked=sides, scores=(*wins, *ties)[:3], count=layout.count or ())


def _pair(table: Table, layout: Layout) -> Columns:
    groups = groups_of_sides(table, layout.free)
    named = {kind: sides for kind, sides in groups.items() if not COUNTS_WINS.fullmatch(kind)}
    sides = sides_among(table, layout, named) or tuple(named.get("", {}).values())
    return sides if len(sides) == 2 else ()


def _headed_wins(table: Table, layout: Layout, sides: Columns) -> Columns:
    """The columns whose headings say that they count wins, in the order of the sides."""
    labels = [parts[1] for at in sides if (parts := side_of(table.heading(at)))]
    for kind, columns in groups_of_sides(table, layout.free).items():
        if COUNTS_WINS.fullmatch(kind) and len(columns) == 2:
            order = labels if set(labels) == set(columns) else columns
            return tuple(columns[label] for label in order)
    own = [
        [at for at in layout.free if words.fullmatch(plain(table.heading(at)))]
        for words in (COUNTS_WINS, _LOSSES)
    ]
    return (own[0][0], own[1][0]) if all(own) and not table.is_text(own[0][0]) else ()
