"""Long tables: a row holds an assessor, an item, and its rank or its score."""

from collections import defaultdict

from pllbm.readers.collecting import Collector
from pllbm.readers.doubts import INSIST, Doubt
from pllbm.readers.grid.row import Row
from pllbm.readers.items import as_id
from pllbm.readers.numbers import NumberReader
from pllbm.readers.tabular.cells import as_rank, as_score
from pllbm.readers.tabular.forms.rows import assessor_name, row_count
from pllbm.readers.tabular.forms.values import ValueRankings
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.table import Table, without

# A ranking's assessor, and its task or "".
Key = tuple[str, str]


def read_long(table: Table, layout: Layout, found: Collector) -> list[str]:
    column = layout.scores[0] if layout.rank is None else layout.rank
    heading, are_ranks = table.heading(column) or "rank", layout.rank is not None
    numbers = NumberReader(as_rank if are_ranks else as_score)
    keys, notes = ranking_keys(table, layout)
    entries: dict[Key, list[tuple[Row, str, float]]] = defaultdict(list)
    for row, key in zip(table.rows, keys, strict=True):
        (value,) = numbers.read(row, [row.cell(column)], [heading])
        item = row.cell(layout.item or 0)
        item = item if item in found.items else as_id(item)
        if item:
            found.items.position(item, row)
            entries[key].append((row, item, value))
        elif value == value:
            raise row.error("the item has no name")
    numbers.finish()
    unused = unused_columns(table, layout)
    is_stated, is_lower = found.reading.rank_column is not None, bool(layout.lower_is_better)
    as_scores = {"score_column": table.name(column)} | ({"rank_column": None} if is_stated else {})
    rankings = ValueRankings(found, are_ranks and not is_lower, is_lower, as_scores)
    for (assessor, task), listed in entries.items():
        rows, names, values = map(list, zip(*listed, strict=True))
        again = _first_repeat(rows, names)
        row, times = merged_rows(rows, (assessor, task), unused, layout)
        causes = again and {
            "repeats": Doubt(
                f"item {again[1]!r} is ranked twice by assessor {assessor!r}"
                + f" in task {task!r}" * bool(task)
            )
        }
        row = again[0]._replace(cells=row.cells) if again else row
        rankings.add(row, names, values, times, assessor, causes)
    rankings.finish(is_stated, table.headings([column]))
    if not are_ranks and len(entries) == len(table.rows) > 1 and not layout.insists:
        raise table.error("each ranking would hold one item, so no score is compared", INSIST)
    best = "the smallest" if layout.lower_is_better else "the largest"
    best = str(int(found.reading.first_rank != 0)) if are_ranks else best
    return [
        f"Items are in {table.described([layout.item or 0])}.",
        f"In column {heading!r}, {best} is best.",
        *notes,
    ]


def ranking_keys(table: Table, layout: Layout) -> tuple[list[Key], list[str]]:
    """The ranking that each row belongs to, and a note if merged cells had to be filled."""
    assessors, is_merged = _assessors(table, layout)
    tasks = [
        " / ".join(as_id(row.cell(at)) for at in layout.task if row.cell(at)) for row in table.rows
    ]
    keys = list(zip(assessors, tasks, strict=True))
    notes = ["A row with no assessor belongs to the one above."] * is_merged
    if not layout.task or all(tasks):
        return keys, notes
    named = [key for key in keys if key[1]]
    is_named_once = len(set(named)) == len(named)
    for at, (assessor, task) in enumerate(keys):
        if not task and not (is_named_once and at and keys[at - 1][0] == assessor):
            raise table.rows[at].error(f"the row has no task in {table.described(layout.task)}")
        keys[at] = keys[at] if task else keys[at - 1]
    return keys, [*notes, "A row with no task belongs to the one above."]


def unused_columns(table: Table, layout: Layout) -> list[int]:
    return without(range(table.width), layout.roles)


def merged_rows(rows: list[Row], key: Key, unused: list[int], layout: Layout) -> tuple[Row, int]:
    """One row for a ranking's rows, with the cells that they share in `unused`, and its count."""
    cells = [""] * (max(unused, default=-1) + 1)
    for at in unused:
        values = {row.cell(at) for row in rows} - {""}
        cells[at] = values.pop() if len(values) == 1 else ""
    about = f", assessor {key[0]!r}" + f", task {key[1]!r}" * bool(key[1])
    row = Row(rows[0].source, cells, rows[0].number, about)
    counts = {row_count(one, layout) for one in rows} if layout.count else {1}
    if len(counts) > 1:
        raise row.error("the rows have different counts")
    return row, counts.pop()


def _assessors(table: Table, layout: Layout) -> tuple[list[str], bool]:
    """Each row's assessor, and whether merged cells left each name only in its first row."""
    names = [assessor_name(row, layout) if layout.assessor else "1" for row in table.rows]
    given = list(filter(None, names))
    if len(given) == len(names) or not names[0] or len(set(given)) < len(given):
        return names, False
    for at in range(1, len(names)):
        names[at] = names[at] or names[at - 1]
    return names, True


def _first_repeat(rows: list[Row], names: list[str]) -> tuple[Row, str] | None:
    seen: set[str] = set()
    for row, name in zip(rows, names, strict=True):
        if name in seen:
            return row, name
        seen.add(name)
    return None
