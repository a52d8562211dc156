"""Rows and columns that sum up the others, as a spreadsheet adds them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pllbm.numerics.arrays import Floats
from pllbm.readers.doubts import Cures
from pllbm.readers.grid.row import Row
from pllbm.readers.options import Reading
from pllbm.readers.tabular.cells import NON_FINISHER, as_score
from pllbm.readers.tabular.headings import LOOSE_SUMMARY, SUMMARY, plain
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.plausibility.strays import stray_refusal
from pllbm.readers.tabular.table import Table
from pllbm.system.phrases import pluralised

_MOST_SUMMARY_ROWS, _LEAST_EVIDENCE = 12, 3
_MOST_COMPARED, _MOST_SUMMED_ROWS = 8, 20_000
# A column is refused only where chance explains its figures less often than this.
_CHANCE = 1e-4


def without_summary_rows(table: Table, layout: Layout, reading: Reading) -> Table:
    """The table without rows of totals or means at either end, known by name or by value."""
    rows, may_guess = table.rows, reading.skip_footer is None
    if may_guess and (first := _first_of_totals(table, layout)):
        if not layout.assessor and layout.form != "ranks":
            raise rows[first].error(
                "this row is the sum or the mean of the others",
                {"To leave it out, give": {"skip_footer": len(rows) - first}}
                | _kept("skip_footer"),
            )
        return _only(table, 0, first)
    if not layout.assessor:
        return table

    def words(row: Row) -> str:
        return plain(row.cell((layout.assessor or ())[-1]))

    end = len(rows)
    while end > max(len(rows) - _MOST_SUMMARY_ROWS, 1) and (
        SUMMARY.fullmatch(words(rows[end - 1])) or LOOSE_SUMMARY.fullmatch(words(rows[end - 1]))
    ):
        end -= 1
    # A last row called Max is a person, unless its values are the maxima of the others.
    while end < len(rows) and not (
        SUMMARY.fullmatch(words(rows[end])) or _sums_up(rows[end], rows[:end], layout.ranked or ())
    ):
        end += 1
    end = end if may_guess else len(rows)
    start = int(reading.skip_rows is None and end > 2 and bool(SUMMARY.fullmatch(words(rows[0]))))
    return _only(table, start, end)


def _only(table: Table, start: int, end: int) -> Table:
    rows = table.rows
    for skip, summaries in (("skip_rows", rows[:start]), ("skip_footer", rows[end:])):
        for row in summaries:
            row.warn("left out, as it is a summary and no assessor", _kept(skip))
    if not (count := start + len(rows) - end):
        return table
    note = f"Skipped {pluralised(count, 'row')} of summaries."
    return replace(table, rows=rows[start:end], notes=[*table.notes, note])


def _kept(skip: str) -> Cures:
    return {"To keep it, give": {skip: 0}}


def _first_of_totals(table: Table, layout: Layout) -> int | None:
    """The index of the first of the last rows that is the sum or the mean of all above it."""
    rows, columns = table.rows, (layout.ranked or ())[:_MOST_COMPARED]
    is_matrix = layout.form in (None, "ranks", "scores") and not any(map(table.is_text, columns))
    if not is_matrix or len(columns) < _LEAST_EVIDENCE or len(rows) > _MOST_SUMMED_ROWS:
        return None
    values = _numbers(rows, columns)
    totals = np.nancumsum(values, axis=0)
    counts = np.maximum(np.cumsum(~np.isnan(values), axis=0), 1)
    for at in range(max(len(rows) - _MOST_SUMMARY_ROWS, _LEAST_EVIDENCE), len(rows)):
        own, slack = values[at], _rounding([rows[at]], columns)[0]
        means = totals[at - 1] / counts[at - 1]
        # Whole numbers, and rows that hardly differ, match their means by chance.
        is_telling = (
            slack.any() and (np.nan_to_num(abs(values[:at] - means)).mean(axis=0) > 4 * slack).all()
        )
        is_sum = (abs(own - totals[at - 1]) <= slack).all() and (
            abs(own) > abs(values[at - 1])
        ).any()
        if is_sum or (is_telling and (abs(own - means) <= slack + 1e-9).all()):
            return at
    return None


def _sums_up(row: Row, others: list[Row], columns: Sequence[int]) -> bool:
    columns = columns[:_MOST_COMPARED]
    own, slack = _numbers([row], columns)[0], _rounding([row], columns)[0]
    return _are_figures_of(own, slack, _numbers(others[:_MOST_SUMMED_ROWS], columns))


def _are_figures_of(own: Floats, slack: Floats, values: Floats) -> bool:
    """Whether `own` is the columns' minima, maxima, standard deviations or counts."""
    if not len(own) or np.isnan(own).any():
        return False
    given = np.ma.masked_invalid(values)
    figures = [given.min(0), given.max(0), given.count(0), given.std(0), given.std(0, ddof=1)]
    return any(np.ma.filled(abs(figure - own) <= slack, False).all() for figure in figures)


def without_summary_columns(table: Table, layout: Layout) -> Layout:
    """Drop columns that are totals by heading and by value. Refuse those with only one sign."""
    columns = layout.ranked or ()
    if layout.picked or layout.form not in (None, "ranks", "scores") or len(columns) < 3:
        return layout
    if any(map(table.is_text, columns[:100])):
        return layout
    headed = [at for at in columns if SUMMARY.fullmatch(plain(table.heading(at)))]
    loose = [at for at in columns if LOOSE_SUMMARY.fullmatch(plain(table.heading(at)))]
    others = [at for at in columns if at not in headed + loose]
    values, slack = _numbers(table.sample, others), _rounding(table.sample, others)
    summing = []
    for at in headed + loose if len(others) > 1 else ():
        own, own_slack = _numbers(table.sample, [at])[:, 0], _rounding(table.sample, [at])[:, 0]
        is_spread = (
            at in loose
            and len(own) >= _LEAST_EVIDENCE
            and _are_figures_of(own, own_slack + slack.max(), values.T)
        )
        summing += [at] * (is_spread or _is_total(own, own_slack, values, slack))
    if summing:
        return layout.but(ranked=tuple(at for at in columns if at not in headed + summing))
    if layout.form != "ranks" and (
        suspects := headed or [others[at] for at in _totals_among(values, slack)]
    ):
        raise stray_refusal(table, layout, suspects, "seems to sum up the others and be no item")
    return layout


def _is_total(own: Floats, own_slack: Floats, values: Floats, slack: Floats) -> bool:
    """Whether a column is the sum or the mean of each row."""
    totals, counts = np.nansum(values, axis=1), np.maximum((~np.isnan(values)).sum(axis=1), 1)
    is_sum = abs(own - totals) <= own_slack + slack.sum(axis=1)
    is_mean = abs(own - totals / counts) <= own_slack + slack.max(axis=1)
    return bool((is_sum | np.isnan(own)).all() or (is_mean | np.isnan(own)).all())


def _totals_among(values: Floats, slack: Floats) -> list[int]:
    """The one column that is the sum or the mean of the rest, in a list that may be empty."""
    counts = (~np.isnan(values)).sum(axis=1, keepdims=True)
    if len(values) < _LEAST_EVIDENCE or counts.min() < 3:
        return []
    totals, spread = np.nansum(values, axis=1, keepdims=True), np.nanstd(values, axis=1).mean()
    is_sum = abs(2 * values - totals) <= slack.sum(axis=1, keepdims=True)
    is_mean = abs(values * counts - totals) <= 2 * counts * slack.max(axis=1, keepdims=True)
    found = np.flatnonzero(
        (is_sum.all(axis=0) | is_mean.all(axis=0)) & (np.ptp(values, axis=0) > 0)
    )
    # Whole numbers match by chance as often as if they had been rounded.
    chance = min(2 * (slack.max() or 0.25) / max(spread, 1e-9), 1.0) ** len(values)
    return found.tolist() if len(found) == 1 and chance * values.shape[1] < _CHANCE else []


def _numbers(rows: list[Row], columns: Sequence[int]) -> Floats:
    values = np.array([[as_score(row.cell(at)) for at in columns] for row in rows], float)
    return np.where(abs(values) < NON_FINISHER / 1e20, values, np.nan)


def _rounding(rows: list[Row], columns: Sequence[int]) -> Floats:
    """Half a unit of the last decimal that a column shows. Whole numbers are exact."""
    decimals = [
        max(len(re.sub(r"^[^.,]*[.,]?|\D.*", "", row.cell(at))) for row in rows) for at in columns
    ]
    halves = [0.5 * 10.0 ** -min(count, 9) + 1e-9 if count else 0.0 for count in decimals]
    return np.tile(halves, (len(rows), 1))
