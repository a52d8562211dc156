"""Recognising the ranking among the questions of a survey, or the contests of an election."""

import re
from collections import defaultdict
from typing import NamedTuple

from pllbm.readers.doubts import Cures
from pllbm.readers.tabular.cells import is_measure, share_of
from pllbm.readers.tabular.headings import (
    are_positions,
    as_place,
    bracketed_parts,
    numbered_parts,
    numbers_of_series,
)
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.loading.ballot_lines import COUNTED_BALLOTS
from pllbm.readers.tabular.packing import are_reordered, find_packing
from pllbm.readers.tabular.rank_rows import given_ranks, sampled_ranks
from pllbm.readers.tabular.table import Table

_ONLY_ONE_RANKING = (COUNTED_BALLOTS, "TREC")
# Qualtrics records the random order in which it showed the items.
_DISPLAY_ORDER = re.compile(r"_DO(_\d+)?$")


class _Question(NamedTuple):
    text: str
    parts: dict[int, str]  # by column


def question_of_an_export(table: Table, layout: Layout) -> Layout | None:
    """The layout of the one question in a survey's export that looks like a ranking."""
    if not layout.tool or layout.tool in _ONLY_ONE_RANKING or layout.form == "contests":
        return None
    answers = [at for at in layout.candidates if not _DISPLAY_ORDER.search(table.heading(at))]
    questions = _questions(table, layout.candidates if layout.picked else answers)
    found = {q.text: one for q in questions if (one := _as_ranking(table, layout, q))}
    if not found and layout.form in ("ranks", "scores"):
        numeric = [q for q in questions if len(q.parts) > 1 and _is_numeric(table, q)]
        found = {q.text: _as_matrix(layout, q, layout.form) for q in numeric}
    if len(found) > 1:
        choices: Cures = {
            f"For {(text or table.heading(ranked[0]))[:60]!r}, give": {
                "columns": table.names(ranked)
            }
            for text, one in list(found.items())[:12]
            if (ranked := one.ranked)
        }
        raise table.error(f"there are {len(found)} rankings", choices)
    only = next(iter(found.values()), None)
    # The user's own choice is not cut down.
    return (
        None if only and layout.picked and len(only.ranked or ()) < len(layout.candidates) else only
    )


def _questions(table: Table, columns: list[int]) -> list[_Question]:
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for at in columns:
        heading = table.heading(at)
        place, numbered = as_place(heading), numbered_parts(heading)
        if parts := bracketed_parts(heading):
            # LimeSurvey can put a column's code before its text, as Q01[2].
            text, part = parts[0].partition("[")[0], parts[1]
        elif place:
            text, part = place.question, heading
        elif " - " in heading:
            text, _, part = heading.rpartition(" - ")
        elif numbered and numbered[0].endswith("_"):
            text, part = numbered[0], heading
        else:
            text, part = heading, heading
        groups[text][at] = part
    return [_Question(text, parts) for text, parts in groups.items()]


def _is_numeric(table: Table, question: _Question) -> bool:
    cells = [cell for at in question.parts for cell in table.cells(at)]
    return bool(cells) and share_of(cells, is_measure) > 0.9


def _as_ranking(table: Table, layout: Layout, question: _Question) -> Layout | None:
    columns, parts = tuple(question.parts), list(question.parts.values())
    may_be_listed = layout.form in (None, "orderings")
    if len(columns) == 1:
        cells = table.cells(columns[0])
        packing = find_packing(cells) if may_be_listed and table.is_text(columns[0]) else None
        if packing and _is_packed_ranking(cells, packing):
            return layout.but(form="orderings", ranked=columns, packing=packing)
        return None
    is_serial = all(numbered_parts(part) or part[:1].isdecimal() for part in parts)
    is_by_place = are_positions(parts) or (
        layout.tool == "LimeSurvey" and all(map(str.isdecimal, parts))
    )
    if _is_numeric(table, question) and not (is_by_place or layout.form == "orderings"):
        is_ranked = layout.form != "scores" and _holds_ranks(table, columns)
        # LimeSurvey heads a place with a word and a number, in the survey's own language.
        may_be_places = layout.tool == "LimeSurvey" and " " in parts[0] and numbers_of_series(parts)
        if is_ranked and may_be_places and layout.form is None:
            raise table.error(
                f"{parts[0]!r} may be an item or a place",
                {
                    "If the cells are ranks, give": {"form": "ranks"},
                    "If they are the items' codes, give": {"form": "orderings"},
                },
            )
        return _as_matrix(layout, question, "ranks") if is_ranked else None
    rows = [[cell for at in columns if (cell := row.cell(at))] for row in table.sample]
    are_distinct = sum(len(set(row)) == len(row) for row in rows) >= 0.8 * len(rows)
    is_shared = max(table.shared_shares(columns).values(), default=0) > 0
    if is_by_place or (may_be_listed and is_serial and are_distinct and is_shared):
        return layout.but(form="orderings", ranked=columns)
    return None


def _is_packed_ranking(cells: list[str], packing: str) -> bool:
    """Whether the cells are rankings, and not free text, in which few words recur."""
    if packing not in (" ", ","):
        return are_reordered(cells, packing)
    words = [word.strip() for cell in cells for word in cell.split(packing)]
    sizes = {len(cell.split(packing)) for cell in cells}
    return sizes == {len(set(words))} and are_reordered(cells, packing)


def _holds_ranks(table: Table, columns: tuple[int, ...]) -> bool:
    """Whether the columns hold ranks. Ratings repeat within a row, and often lack a 1."""
    rows = [ranks for row in sampled_ranks(table, columns) if (ranks := given_ranks(row))]
    fitting = [r for r in rows if r[0] == 1 and r[-1] <= len(columns) and len(set(r)) == len(r)]
    return len(fitting) >= 0.7 * len(rows) and any(len(ranks) > 1 for ranks in fitting)


def _as_matrix(layout: Layout, question: _Question, form: str) -> Layout:
    names = tuple(question.parts.values())
    return layout.but(form=form, ranked=tuple(question.parts), item_names=names)
