"""How a file would be read, in words: `pllbm inspect`."""

from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from pllbm.data.selection import subset
from pllbm.readers.expression.matrix import Expression
from pllbm.readers.options import Reading
from pllbm.readers.read import Read
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.table import Table
from pllbm.system.phrases import abbreviated_list, pluralised

_SHOWN, _SHOWN_COLUMNS, _SHOWN_PLACES, _SHOWN_LETTERS = 5, 40, 8, 44


def describe_rankings(read: Read) -> str:
    data = read.data
    first = subset(data, np.arange(len(data)) < _SHOWN)
    rankings = [
        f"  {assessor}: "
        + " > ".join(map(_place, ordering[:_SHOWN_PLACES]))
        + " ..." * (len(ordering) > _SHOWN_PLACES)
        for assessor, ordering in islice(
            zip(first.ranked_by, first.orderings(), strict=True), _SHOWN
        )
    ]
    parts = [
        "\n".join(str(data).splitlines()[:-1]),
        _columns(read.table, read.layout) if read.table and read.layout else "",
        f"Items: {abbreviated_list(data.items, 30)}",
        "\n".join(["The first rankings, best first:", *rankings]),
    ]
    return "\n\n".join(filter(None, parts))


def _place(place: object) -> str:
    if isinstance(place, set):
        return abbreviated_list(sorted(map(str, place)), 8).replace(", ", " = ")
    return str(place)


def _columns(table: Table, layout: Layout) -> str:
    roles, columns = layout.roles, range(table.margin, table.width)
    rows = [["column", "heading", "read as", "first cell"]]
    for at in columns[:_SHOWN_COLUMNS]:
        cells = table.heading(at), roles.get(at, "left out"), next(iter(table.cells(at)), "")
        rows.append([str(at + 1), *map(_shortened, cells)])
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    more = len(columns) - _SHOWN_COLUMNS
    return "\n".join(lines + [f"and {pluralised(more, 'more column')}"] * (more > 0))


def _shortened(text: str) -> str:
    """The text with its middle cut out if it is long, since headings differ at their ends."""
    half = _SHOWN_LETTERS // 2
    return text if len(text) <= _SHOWN_LETTERS else f"{text[: half - 3]}...{text[-half:]}"


def describe_expression(path: Path, reading: Reading) -> str:
    """A description of a matrix from its first rows, since all of it may take minutes to read."""
    matrix = Expression(path, reading)
    layout, first = matrix.layout, dict(islice(matrix.genes(matrix.samples), _SHOWN))
    corner = pd.DataFrame(first, matrix.samples).head(_SHOWN).T
    rows = "samples" if layout.is_transposed else "genes"
    lines = [
        f"Read {path} as an expression matrix of {pluralised(len(matrix.samples), 'sample')}. "
        f"The rows are {rows}, named in column {layout.names + 1}. "
        "To see it as rankings, give --no-expression.",
        f"Left out: {abbreviated_list(layout.left_out, 12)}." if layout.left_out else "",
        f"Labels: {abbreviated_list(dict.fromkeys(matrix.labels.values()))}."
        if matrix.labels
        else "",
    ]
    return (
        "\n".join(filter(None, lines)) + f"\n\nIts first genes and samples:\n{corner.to_string()}"
    )
