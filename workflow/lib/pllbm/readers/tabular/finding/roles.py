"""Giving the columns that are left their roles: counts, names, and then the rankings."""

from pllbm.readers.tabular.bookkeeping import bookkeeping_columns
from pllbm.readers.tabular.finding.assessors import guess_name_columns, usable_names
from pllbm.readers.tabular.finding.contests import describes_a_side
from pllbm.readers.tabular.finding.counts import guess_count_column
from pllbm.readers.tabular.headings import ASSESSOR, COUNT, LOOSE_COUNT, PERSON, plain
from pllbm.readers.tabular.layout import Columns, Layout
from pllbm.readers.tabular.rank_rows import are_needed_as_ranks
from pllbm.readers.tabular.table import Table, without


def with_guessed_roles(table: Table, layout: Layout) -> Layout:
    if layout.item is not None:
        return layout
    if layout.ranked is None and layout.picked:
        return _around_ranked(table, layout.but(ranked=_without_names(table, layout)))
    if layout.ranked is not None:
        return _around_ranked(table, layout)
    aside = bookkeeping_columns(table, layout.free, layout.tool)
    rest = without(layout.free, aside)
    if layout.count is None:
        layout = layout.but(count=guess_count_column(table, layout, rest))
        rest = without(rest, layout.count or ())
    if layout.assessor is None:
        named = guess_name_columns(table, layout, aside, rest)
        layout, rest = layout.but(assessor=named[-1:]), without(rest, named)
    return layout.but(ranked=tuple(rest))


def _without_names(table: Table, layout: Layout) -> Columns:
    """The picked columns, without a first one that holds the assessors' names."""
    first, *others = layout.candidates or [0]
    is_named = ASSESSOR.fullmatch(table.heading(first)) and layout.assessor is None
    if is_named and len(others) > 0 and not are_needed_as_ranks(table, layout.candidates, [first]):
        return tuple(others)
    return tuple(layout.candidates)


def _around_ranked(table: Table, layout: Layout) -> Layout:
    """The layout with counts and names guessed, once the rankings' columns are known."""
    if layout.count is None:
        counts = [
            at
            for at in layout.free
            if COUNT.fullmatch(table.heading(at)) or LOOSE_COUNT.fullmatch(plain(table.heading(at)))
            if not layout.tool or table.heading(at).lower() == "count"
            if table.share(at, str.isdecimal) == 1
        ]
        layout = layout.but(count=tuple(counts[:1]))
    if layout.assessor is not None:
        return layout
    people = [at for at in layout.free if PERSON.fullmatch(plain(table.heading(at)))]
    named = usable_names(
        table, [at for at in layout.free if not describes_a_side(table.heading(at))]
    )
    repeated = [at for at in people if table.cells(at) and not table.can_name_rows(at)]
    if repeated and layout.form == "orderings" and not layout.tool:
        # Pairs are then gathered by their judge, and longer orderings are refused with cures.
        return layout.but(assessor=(repeated[0],))
    if repeated:
        table.warn(
            "each row counts as an assessor of its own, although names repeat in "
            f"{table.described(repeated[:1])}",
            {"If a name is one assessor, give": {"assessor_column": table.name(repeated[0])}},
        )
    return layout.but(assessor=named)
