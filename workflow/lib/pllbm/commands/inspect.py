"""`pllbm inspect`, which shows how a file would be read."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument

from pllbm.commands.flags import (
    Genes,
    IsExpression,
    ItemsFile,
    Layer,
    Top,
    Transform,
    Unranked,
    Zeros,
    with_reading_options,
)
from pllbm.commands.reading import looks_like_matrix, rank_as_flagged, stated_as_matrix
from pllbm.readers.options import checked_reading


@with_reading_options
def inspect(
    context: typer.Context,
    file: Annotated[Path, Argument(help="Rankings, or an expression matrix.")],
    unranked: Unranked = "below",
    items: ItemsFile = None,
    top: Top = None,
    expression: IsExpression = None,
    genes: Genes = None,
    layer: Layer = None,
    transform: Transform = None,
    zeros: Zeros = None,
    **_declared_options: Any,
) -> None:
    """Show how a file would be read, without fitting.

    It takes the same flags for reading as pllbm fit.

    \b
    pllbm inspect survey.csv --drop-columns gender
    """
    from pllbm.commands.inspection import describe_expression, describe_rankings
    from pllbm.readers.expression.formats import matrix_format
    from pllbm.readers.read import read_source

    reading = checked_reading(context.params)
    if (is_matrix := stated_as_matrix(file, context.params)) is None:
        is_matrix = looks_like_matrix(file, context.params)
    if not is_matrix:
        print(describe_rankings(read_source(file, reading, unranked, items, top)))
    elif matrix_format(file) or genes or layer or transform or zeros or top:
        data = rank_as_flagged(file, context.params)
        print(f"{data}\nKnown of the samples: {', '.join(data.left_out) or 'nothing'}.")
    else:
        print(describe_expression(file, reading))
