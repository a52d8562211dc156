"""Refusing a stray: a column that is no part of the rankings."""

from collections.abc import Sequence

from pllbm.readers.doubts import Cures, Doubt
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.table import Table

# Figures are evidence only from so many rows, and a wider table is not searched for strays.
ENOUGH_ROWS, MOST_SEARCHED = 5, 60


def stray_refusal(table: Table, layout: Layout, strays: Sequence[int], cause: str) -> Doubt:
    them = "them" if len(strays) > 1 else "it"
    cures: Cures = {f"Leave {them} out with": {"drop_columns": table.names(strays)}}
    # Picked columns with headings such as Most and Least could be taken for a contest.
    form = {"form": layout.form} if layout.form == "orderings" else {}
    cures[f"To keep {them}, give"] = form | {"columns": table.names(layout.ranked or ())}
    return table.error(f"{table.described(strays)} {cause}", cures)
