"""Reading a table of rankings: load it, find its layout, apply that, and check the result."""

from copy import deepcopy
from typing import Any

from pllbm.data.rankings import Rankings, packed
from pllbm.readers.collecting import Collector
from pllbm.readers.doubts import Doubt, held_warnings, warn
from pllbm.readers.options import FORMS, Reading, checked_reading
from pllbm.readers.tabular.finding.best_worst import warn_if_pairs_are_picks
from pllbm.readers.tabular.finding.contests import names_the_worst
from pllbm.readers.tabular.finding.find import find_layout, implied_options
from pllbm.readers.tabular.forms.apply import apply_layout, form_in_words, left_out_table
from pllbm.readers.tabular.headings import PERSON, plain
from pllbm.readers.tabular.layout import BEST_WORST, WINS, Layout
from pllbm.readers.tabular.loading.load import load_table
from pllbm.readers.tabular.plausibility.direction import advice_to_transpose
from pllbm.readers.tabular.plausibility.names import check_item_names
from pllbm.readers.tabular.table import Table
from pllbm.system.advice import cure
from pllbm.system.errors import InputError
from pllbm.system.warnings_off import warnings_off


def read_table_of_rankings(
    source: Any, name: str, found: Collector, absent: bool
) -> tuple[Rankings, Table, Layout]:
    table = load_table(source, found.reading, found.items)
    implied = implied_options(table, found.reading)
    # A table that can be read with one ranking for each assessor keeps that reading, as released.
    if implied and not _has_one_ranking_each(table, name, deepcopy(found), absent):
        found.reading, implied = checked_reading(vars(found.reading) | implied), {}
    data, table, layout = _read(table, name, found, absent, may_gather=True)
    # A contest is read just as a best-worst task is, and has its own warning of names that repeat.
    if implied and (layout.form != "contests" or implied.get("form") == WINS):
        meaning = FORMS.get(implied.get("form", ""), "several rankings from each assessor")
        cause = f"{name}: it is read as {form_in_words(layout)}, but it seems to hold {meaning}"
        warn(Doubt(cause, {"If so, give": implied}))
    elif layout.form == "orderings" and not found.reading.loser_column and len(data.items) > 2:
        warn_if_pairs_are_picks(table, layout)
    if not absent and _leaves_out_the_unseen(data, table, layout):
        unit = "task" if layout.task else "row"
        cause = f"{name}: an item that a {unit} does not name counts as worse than its last"
        warn(Doubt(f"{cause}. If it was simply not there, give {cure(unranked='absent')}"))
    return data, table, layout


def _has_one_ranking_each(table: Table, name: str, found: Collector, absent: bool) -> bool:
    try:
        with warnings_off(), held_warnings():
            _read(table, name, found, absent, may_gather=False)
    except InputError as error:
        # Columns that the user picked as the rankings are not read as tasks without asking.
        cures = error.cures.values() if isinstance(error, Doubt) else ()
        return bool(found.reading.columns) and {"form": BEST_WORST} in cures
    return True


def _read(
    table: Table, name: str, found: Collector, absent: bool, may_gather: bool
) -> tuple[Rankings, Table, Layout]:
    table, layout = find_layout(table, found.reading, found.items)
    if layout.task and not may_gather:
        raise table.error("an assessor has several tasks")
    found.may_names_repeat = may_gather and _may_names_repeat(table, layout, found.reading)
    try:
        data = _collected(table, layout, name, found, absent)
    except Doubt as doubt:
        doubt.cures = doubt.cures | advice_to_transpose(table, layout, found.reading)
        raise
    if layout.form == "orderings":
        check_item_names(found, data)
    return data, table, layout


def _collected(table: Table, layout: Layout, name: str, found: Collector, absent: bool) -> Rankings:
    notes = [f"{form_in_words(layout)}.", *apply_layout(table, layout, found)]
    # A header lists its items, and so says that they differ. So do the ids of documents.
    is_typed = layout.form in ("orderings", "long", "contests", BEST_WORST, WINS)
    has_typed_names = is_typed and layout.tool != "TREC"
    return found.finish(name, notes, absent, has_typed_names, left_out_table(table, layout, found))


def _may_names_repeat(table: Table, layout: Layout, reading: Reading) -> bool:
    """Whether a name that repeats is no mistake: the user named its column, or it judges pairs."""
    is_pair = len(layout.ranked or ()) == 2 and (
        reading.loser_column or _names_a_loser(table, layout)
    )
    is_judge = any(PERSON.fullmatch(plain(one)) for one in table.headings(layout.assessor or ()))
    return bool(reading.assessor_column or (is_pair and is_judge))


def _leaves_out_the_unseen(data: Rankings, table: Table, layout: Layout) -> bool:
    """Whether the items that a ranking leaves out were probably never put to its assessor."""
    if layout.form in (BEST_WORST, WINS) or (layout.form == "long" and layout.task):
        return len(packed(data).ranked) < packed(data).n_rankings * len(data.items)
    return len(data.items) > len(layout.ranked or ()) and _names_a_loser(table, layout)


def _names_a_loser(table: Table, layout: Layout) -> bool:
    last = table.headings((layout.ranked or ())[-1:]) if layout.form == "orderings" else []
    return layout.form == "contests" or any(map(names_the_worst, last))
