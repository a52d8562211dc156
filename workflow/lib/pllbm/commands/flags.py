"""The flags that commands share, and those that follow from the table of options."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from pllbm.readers.options import READING_OPTIONS, checked_reading, with_labels_dropped
from pllbm.sampler.options import OPTION_TABLE
from pllbm.system.errors import InputError

Command = Callable[..., None]
_NAMED = inspect.Parameter.POSITIONAL_OR_KEYWORD


def option(panel: str, text: str) -> Any:
    return Option(help=text, rich_help_panel=panel)


Unranked = Annotated[
    str, option("Data", "An unranked item is 'below' the others, or was 'absent'.")
]
ItemsFile = Annotated[
    Path | None, option("Data", "Declares every item: a name a line, or columns id and name.")
]
Top = Annotated[int | None, option("Data", "Keep only this many of each assessor's best items.")]

Labels = Annotated[
    Path | None,
    option("Report", "A table of assessors' names, then columns of classes or numbers to show."),
]
LabelColumns = Annotated[
    list[str] | None,
    option(
        "Report", "Show this column of --labels, or of a file that is being fitted. Repeatable."
    ),
]
AssessorCovariates = Annotated[
    Path | None, option("Covariates", "A table of assessors' names, then their covariates.")
]
ItemCovariates = Annotated[
    Path | None, option("Covariates", "A table of items' names, then their covariates.")
]
CovariateColumns = Annotated[
    list[str] | None,
    option(
        "Covariates",
        "Use this column of --assessor-covariates, of --labels or of the rankings. Repeatable.",
    ),
]
ItemCovariateColumns = Annotated[
    list[str] | None, option("Covariates", "Use only this column of the items' table. Repeatable.")
]
Categories = Annotated[
    list[str] | None, option("Covariates", "This covariate's numbers are only codes. Repeatable.")
]
NClusters = Annotated[
    int | None, option("Report", "Cut the assessors into just this many clusters.")
]
NBlocks = Annotated[int | None, option("Report", "Cut the items into just this many blocks.")]


def with_reading_options(command: Command) -> Command:
    """Give the command a flag for each option of reading."""
    kinds = {str: str | None, int: int | None, bool: bool | None, list: list[str] | None}
    flags = [
        _flag(name, None, kinds[about["kind"]], about["topic"], about["help"])
        for name, about in READING_OPTIONS.items()
    ]
    return _with_flags(command, flags)


def with_declared_options(command: Command) -> Command:
    """Give the command a flag for each row of the table of options."""
    flags = [
        _flag(name, row.default, row.values.kinds[-1], topic, row.help)
        for topic in ("Model", "Chains", "Moves")
        for name, row in OPTION_TABLE.items()
        if row.topic == topic
    ]
    # The help lists flags in this order, and each topic's declared ones matter most.
    return _with_flags(command, flags)


def _flag(name: str, default: Any, kind: Any, topic: str, text: str) -> inspect.Parameter:
    annotation = Annotated[kind, option(topic, text)]
    return inspect.Parameter(name, _NAMED, default=default, annotation=annotation)


def _with_flags(command: Command, flags: list[inspect.Parameter]) -> Command:
    """Give the command these flags in place of its `**`. They follow `top` in the help."""
    written = [one for one in inspect.signature(command).parameters.values() if one.kind == _NAMED]
    n_leading = [parameter.name for parameter in written].index("top") + 1
    signature = inspect.Signature([*written[:n_leading], *flags, *written[n_leading:]])
    vars(command)["__signature__"] = signature
    return command


def labels_as_flagged(data: Any, flags: dict[str, Any]) -> Any:
    """A row of labels for each assessor, or None."""
    from pllbm.readers.labels import left_out_labels
    from pllbm.readers.matching import labels_of_assessors

    if flags["labels"] is not None:
        return labels_of_assessors(flags["labels"], data.assessors, flags["label_column"])
    if flags["label_column"] and data.left_out.empty:
        raise InputError("--label-column needs --labels, as a stored fit keeps no other columns")
    return left_out_labels(data, flags["label_column"]) if flags["label_column"] else None


def covariates_as_flagged(data: Any, flags: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `pllbm.fit` that give the covariates."""
    from pllbm.readers.covariates import covariates_as_named

    return covariates_as_named(data, flags, flags["labels"])


def cut_as_flagged(flags: dict[str, Any]) -> dict[str, int]:
    """The arguments that cut a summary."""
    return {name: flags[name] for name in ("n_clusters", "n_blocks") if flags.get(name) is not None}


def read_as_flagged(file: Path, flags: dict[str, Any]) -> Any:
    """The rankings, after printing how they were read."""
    from pllbm.readers.covariates import own_covariates
    from pllbm.readers.read import read_source

    labels = () if flags.get("labels") else flags.get("label_column") or ()
    labels = [*labels, *own_covariates(flags, flags.get("labels"))]

    def read(dropped: list[str]) -> Any:
        reading = with_labels_dropped(checked_reading(flags), dropped)
        return read_source(file, reading, flags["unranked"], flags["items"], flags["top"]).data

    data = None
    # Covariates that another file gives may stand in this one too.
    if spare := [name for name in flags.get("covariate") or () if name not in labels]:
        with suppress(InputError):
            data = read([*labels, *spare])
    data = read(labels) if data is None else data
    print(data, end="\n\n", flush=True)
    return data
