"""The flags that commands share, and those that follow from the table of options."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from pllbm.sampler.option_table import OPTIONS_BY_TOPIC

_READING = ("form", "unranked", "items", "top", "header", "assessor_column", "count_column")


def option(panel: str, text: str) -> Any:
    return Option(help=text, rich_help_panel=panel)


Form = Annotated[
    str | None,
    option(
        "Data",
        "orderings: a row lists items, best first. ranks: a column for each item, 1 is best. "
        "scores: likewise, larger is better. long: rows of assessor, item and rank.",
    ),
]
ItemsFile = Annotated[
    Path | None, option("Data", "Declares every item: a name a line, or columns id and name.")
]
Top = Annotated[int | None, option("Data", "Keep only this many of each assessor's best items.")]
Header = Annotated[bool | None, option("Data", "Whether there is a header, if that is unclear.")]
AssessorColumn = Annotated[str | None, option("Data", "Its heading or its number, or none.")]
CountColumn = Annotated[str | None, option("Data", "The same for how many gave each ranking.")]


def with_declared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give the command a flag for each row of the table of options, in place of its `**`."""
    *written, _ = inspect.signature(command).parameters.values()
    declared = [
        inspect.Parameter(
            row.name,
            inspect.Parameter.POSITIONAL_OR_KEYWORD,
            default=row.default,
            annotation=Annotated[row.values.kind, option(topic, row.help)],
        )
        for topic, rows in OPTIONS_BY_TOPIC.items()
        for row in rows
    ]
    # The help lists flags in this order, and each topic's declared ones matter most.
    n_leading = [parameter.name for parameter in written].index("count_column") + 1
    vars(command)["__signature__"] = inspect.Signature(
        [*written[:n_leading], *declared, *written[n_leading:]]
    )
    return command


def read_as_flagged(file: Path, flags: dict[str, Any]) -> Any:
    """The rankings, after printing how they were read."""
    from pllbm.readers.read import read_rankings

    data = read_rankings(file, **{name: flags[name] for name in _READING if name in flags})
    print(data, end="\n\n", flush=True)
    return data
