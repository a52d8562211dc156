"""The flags that commands share, and those that follow from the table of options."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from pllbm.sampler.option_table import OPTIONS_BY_TOPIC
from pllbm.system.errors import InputError, whole_number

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


Labels = Annotated[
    Path | None,
    option("Report", "A table of assessors' names, then columns of classes or numbers to show."),
]
LabelColumns = Annotated[
    list[str] | None, option("Report", "Show only this column of the labels. It may be repeated.")
]
NClusters = Annotated[
    int | None, option("Report", "Cut an ensemble's tree of assessors into this many groups.")
]
NBlocks = Annotated[int | None, option("Report", "The same for its tree of items.")]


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


def labels_as_flagged(data: Any, flags: dict[str, Any]) -> Any:
    """A row of labels for each assessor, or None."""
    from pllbm.report.labels import labels_of_assessors

    if flags["labels"] is None:
        if flags["label_column"]:
            raise InputError("--label-column needs --labels")
        return None
    return labels_of_assessors(flags["labels"], data.assessors, flags["label_column"])


def cut_as_flagged(flags: dict[str, Any], is_ensemble: bool) -> dict[str, int]:
    """The arguments for the summary of an ensemble."""
    cut = {name: flags[name] for name in ("n_clusters", "n_blocks") if flags[name] is not None}
    if cut and not is_ensemble:
        raise InputError("--n-clusters and --n-blocks cut an ensemble's trees, and a fit has none")
    return {name: whole_number(name, value, 1) for name, value in cut.items()}


def read_as_flagged(file: Path, flags: dict[str, Any]) -> Any:
    """The rankings, after printing how they were read."""
    from pllbm.readers.read import read_rankings

    data = read_rankings(file, **{name: flags[name] for name in _READING if name in flags})
    print(data, end="\n\n", flush=True)
    return data
