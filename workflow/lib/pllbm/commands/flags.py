"""The flags that commands share, and those that follow from the table of options."""

import inspect
from collections.abc import Callable, Container
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pllbm.readers.options import READING_OPTIONS
from pllbm.sampler.options import OPTION_TABLE
from pllbm.system.errors import InputError

Command = Callable[..., None]
_NAMED = inspect.Parameter.POSITIONAL_OR_KEYWORD


def option(panel: str, text: str, *spellings: str) -> Any:
    return Option(*spellings, help=text, rich_help_panel=panel)


Unranked = Annotated[
    str, option("Data", "An unranked item is 'below' the others, or was 'absent'.")
]
ItemsFile = Annotated[
    Path | None, option("Data", "Declares every item: a name a line, or columns id and name.")
]
Top = Annotated[
    int | None,
    option("Data", "Keep only this many of each assessor's best items.", "--top", "--depth"),
]
Folder = Annotated[Path, Argument(help="A folder that pllbm fit wrote.")]

IsExpression = Annotated[
    bool | None,
    option("Expression", "Whether the file is an expression matrix, if that is unclear."),
]
Genes = Annotated[
    str | None, option("Expression", "How many of the most variable to keep, or a file of names.")
]
Layer = Annotated[str | None, option("Expression", "Of an .h5ad: a layer's name, X or raw.")]
Transform = Annotated[
    str | None, option("Expression", "log2-cpm, log2 or none, if the values are misjudged.")
]
Zeros = Annotated[
    str | None, option("Expression", "They are 'unranked' for cells, and otherwise 'ranked'.")
]
GeneSets = Annotated[
    list[Path] | None,
    option("Report", "A GMT file of sets, to say what each block is. Repeatable."),
]

Labels = Annotated[
    Path | None,
    option("Report", "A table of assessors' names, then classes or numbers; or an .h5ad."),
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


def with_reading_options(command: Command, names: Container[str] = READING_OPTIONS) -> Command:
    """Give the command a flag for each of these options of reading."""
    kinds = {str: str | None, int: int | None, bool: bool | None, list: list[str] | None}
    flags = [
        _flag(name, None, kinds[about["kind"]], about["topic"], about["help"])
        for name, about in READING_OPTIONS.items()
        if name in names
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
    """Give the command these flags in place of its `**`. They follow any `top` in the help."""
    written = [one for one in inspect.signature(command).parameters.values() if one.kind == _NAMED]
    n_leading = [*(parameter.name for parameter in written), "top"].index("top") + 1
    signature = inspect.Signature([*written[:n_leading], *flags, *written[n_leading:]])
    vars(command)["__signature__"] = signature
    return command


def labels_as_flagged(data: Any, flags: dict[str, Any]) -> Any:
    """A row of labels for each assessor, or None."""
    from pllbm.readers.labels import classes_of_samples, left_out_labels
    from pllbm.readers.matching import labels_of_assessors

    if flags["labels"] is not None:
        return labels_of_assessors(flags["labels"], data.assessors, flags["label_column"])
    if flags["label_column"] and data.left_out.empty:
        raise InputError("--label-column needs --labels, as a stored fit keeps no other columns")
    if flags["label_column"]:
        return left_out_labels(data, flags["label_column"])
    return classes_of_samples(data)


def gene_sets_as_flagged(data: Any, flags: dict[str, Any]) -> Any:
    """The gene sets that can be tested, or None."""
    if not flags["gene_sets"]:
        return None
    from pllbm.genomics.block_sets import ranked_sets

    return ranked_sets(flags["gene_sets"], data.items)


def covariates_as_flagged(data: Any, flags: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `pllbm.fit` that give the covariates."""
    from pllbm.readers.covariates import covariates_as_named

    return covariates_as_named(data, flags, flags["labels"])


def cut_as_flagged(flags: dict[str, Any]) -> dict[str, int]:
    """The arguments that cut a summary."""
    return {name: flags[name] for name in ("n_clusters", "n_blocks") if flags.get(name) is not None}
