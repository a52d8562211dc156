"""Whether the assessors and their tasks part a table's rows into rankings."""

from collections import defaultdict
from collections.abc import Sequence

from pllbm.readers.doubts import Cures
from pllbm.readers.options import Reading
from pllbm.readers.tabular.cells import as_rank
from pllbm.readers.tabular.finding.tasks import names_tasks
from pllbm.readers.tabular.headings import ITEM
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.rank_rows import given_ranks
from pllbm.readers.tabular.table import Table
from pllbm.system.advice import option
from pllbm.system.phrases import abbreviated_list

_MOST_ROWS, _MOST_COLUMNS = 50_000, 30


def check_groups(table: Table, layout: Layout) -> None:
    """Refuse a table in which another column, such as a trait or a year, splits the rankings."""
    groups = (*(layout.assessor or ()), *layout.task)
    if not layout.free or (faults := _faulty_share(table, layout, groups)) == 0:
        return
    for at in layout.free[:_MOST_COLUMNS]:
        values = list(dict.fromkeys(row.cell(at) for row in table.rows[:_MOST_ROWS]))
        parted = (*groups, at)
        is_coarse = 2 * len(_rows_by_group(table, parted)) <= len(table.rows[:_MOST_ROWS])
        if is_coarse and _faulty_share(table, layout, parted) <= faults / 10:
            tasks: dict[str, object] = {"task_column": list(map(table.name, (*layout.task, at)))}
            if len(groups) == 1 and names_tasks(table, groups[0]):
                tasks = {"assessor_column": table.name(at), "task_column": [table.name(*groups)]}
            cures: Cures = {
                "To read them all, give": tasks,
                "Or keep one, as with": {"where": [f"{table.name(at)}={values[0]}"]},
            }
            if not layout.task:
                grouped = {"group_column": list(map(table.name, parted))}
                cures["Or read each as an assessor of its own, with"] = grouped
            raise table.error(
                f"an assessor has several rankings, one for each value of {table.described([at])} "
                f"({abbreviated_list(values)})",
                cures,
            )


def check_tasks(table: Table, layout: Layout, reading: Reading) -> None:
    """Refuse rows of rankings that have no assessor, hold one item each, or repeat a task."""
    if not layout.assessor:
        cures: Cures = {
            f"If {table.described([at])} names them, give": {"assessor_column": table.name(at)}
            for at in layout.free[:6]
        }
        cures["If there is none, give"] = {"drop_columns": table.names(layout.task)}
        raise table.error("there are tasks, but the column of assessors is not clear", cures)
    items = [at for at in layout.ranked or () if ITEM.fullmatch(table.heading(at))]
    if items and layout.form == "orderings" and not layout.picked:
        raise table.error(
            f"a row seems to hold one item, in {table.described(items)}, but its rank or its "
            f"mark is not clear; name that column with {option('rank_column')} or "
            f"{option('score_column')}, and write plain numbers in it"
        )
    # A round may hold many pairs.
    if reading.assessor_column or len(layout.ranked or ()) == 2:
        return
    seen = set()
    for row in table.rows:
        if (key := tuple(map(row.cell, (*layout.assessor, *layout.task)))) in seen:
            raise row.error(
                f"assessor {key[0]!r} has task {key[-1]!r} twice",
                {"If both rows count, give": {"assessor_column": table.name(layout.assessor[0])}},
            )
        seen.add(key)


def _rows_by_group(table: Table, columns: Sequence[int]) -> list[list[int]]:
    groups = defaultdict(list)
    for number, row in enumerate(table.rows[:_MOST_ROWS]):
        groups[tuple(map(row.cell, columns))].append(number)
    return list(groups.values())


def _faulty_share(table: Table, layout: Layout, columns: Sequence[int]) -> float:
    """The share of rows whose group has an item twice, or both rank 1 and rank 2 twice."""
    n_faulty, groups = 0, _rows_by_group(table, columns)
    for numbers in groups:
        rows = [table.rows[number] for number in numbers]
        is_faulty = len({row.cell(layout.item or 0) for row in rows}) < len(rows)
        if layout.rank is not None and not is_faulty:
            ranks = given_ranks(as_rank(row.cell(layout.rank)) or 0 for row in rows)
            is_faulty = min(ranks.count(1), ranks.count(2)) > 1
        n_faulty += is_faulty * len(rows)
    return n_faulty / sum(map(len, groups))
