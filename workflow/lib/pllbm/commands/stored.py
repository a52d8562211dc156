"""The commands that work on stored fits: `pllbm summarise`, `predict` and `compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from pllbm.commands.flags import (
    AssessorCovariates,
    Folder,
    GeneSets,
    IsExpression,
    ItemsFile,
    LabelColumns,
    Labels,
    Layer,
    NBlocks,
    NClusters,
    Top,
    Transform,
    cut_as_flagged,
    gene_sets_as_flagged,
    labels_as_flagged,
    with_reading_options,
)
from pllbm.commands.reading import read_as_flagged
from pllbm.system.errors import InputError
from pllbm.system.files import write_table
from pllbm.system.phrases import abbreviated_list

Chains = Annotated[
    list[int] | None, Option("--chain", help="Use this chain, counted from 0. It may be repeated.")
]
_ROWS_SHOWN = 10


def summarise(
    context: typer.Context,
    folder: Folder,
    chains: Chains = None,
    labels: Labels = None,
    label_column: LabelColumns = None,
    gene_sets: GeneSets = None,
    n_clusters: NClusters = None,
    n_blocks: NBlocks = None,
) -> None:
    """Print the summary of a stored fit or ensemble, and write its tables and report again.

    Nothing is sampled.

    \b
    One chain alone, where chains disagree:   pllbm summarise ballots --chain 2
    Just five clusters:                       pllbm summarise ballots --n-clusters 5
    """
    from pllbm.report.outputs import check_labels_are_kept, write_outputs

    fit, chosen = _load(folder, context.params)
    label_table = labels_as_flagged(fit.data, context.params)
    check_labels_are_kept(labels, folder)
    sets = gene_sets_as_flagged(fit.data, context.params)
    print(f"{fit.data}\n\n{write_outputs(fit.summary(**chosen), folder, label_table, sets)}")


@with_reading_options
def predict(
    context: typer.Context,
    folder: Folder,
    file: Annotated[Path, Argument(help="New rankings of the same items, or a new matrix.")],
    out: Annotated[Path | None, Option(help="A TSV file for all the predictions.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file there.")] = False,
    same_assessors: Annotated[
        bool, Option("--same-assessors", help="Score further rankings by the fit's own assessors.")
    ] = False,
    chains: Chains = None,
    n_clusters: NClusters = None,
    assessor_covariates: AssessorCovariates = None,
    items: ItemsFile = None,
    top: Top = None,
    expression: IsExpression = None,
    layer: Layer = None,
    transform: Transform = None,
    **_declared_options: Any,
) -> None:
    """Place new assessors in the clusters of a stored fit or ensemble.

    p_1, p_2, ... are the probabilities of its clusters, and p_new that of an unseen one, cluster 0.
    log_density is the log probability of its rankings: a low one marks an unusual assessor.
    A fit's covariates are read from --assessor-covariates, or else from columns of the file.
    A matrix is ranked with the genes, centres and depth of the one that was fitted.

    \b
    pllbm predict ballots late_ballots.csv --out late.tsv
    """
    if out and out.exists() and not overwrite:
        raise InputError(f"{out} exists; choose another name, or use --overwrite")
    fit, chosen = _load(folder, context.params)
    new, known = _new_rankings(file, [fit], context.params)
    table = fit.predict(new, same_assessors=same_assessors, assessor_covariates=known, **chosen)
    count = len(new.ranked_by)
    print(table.head(_ROWS_SHOWN).to_string(index=False, float_format="{:.3f}".format))
    print(f"Mean log density of {count:,} rankings: {table['log_density'].sum() / count:,.3f}")
    if out:
        write_table(table, out)


@with_reading_options
def compare(
    context: typer.Context,
    folders: Annotated[list[Path], Argument(help="Fits or ensembles of the same rankings.")],
    held_out: Annotated[Path | None, Option(help="Rankings that no fit has seen.")] = None,
    assessor_covariates: AssessorCovariates = None,
    items: ItemsFile = None,
    top: Top = None,
    expression: IsExpression = None,
    layer: Layer = None,
    transform: Transform = None,
    **_declared_options: Any,
) -> None:
    """Compare fits by the nats that a ranking costs, best first.

    An excess of more than twice its standard error is a real difference. WAIC takes each assessor's
    cluster as known, which flatters many clusters, so give held-out rankings if you have any.

    \b
    pllbm compare joint plain --held-out late_ballots.csv
    """
    from pllbm.bootstrap.results import compare as compare_fits
    from pllbm.bootstrap.results import load

    fits = {str(folder): load(folder) for folder in folders}
    new, known = (
        _new_rankings(held_out, [*fits.values()], context.params) if held_out else (None, None)
    )
    table = compare_fits(fits, new, assessor_covariates=known)
    print(table.to_string(index=False, float_format="{:,.3f}".format))
    print(f"Nats are {'of the held-out rankings' if held_out else 'by WAIC'}. Lower is better.")


def _load(folder: Path, flags: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The fit or the ensemble, and the arguments that choose its chains and its cut."""
    from pllbm.bootstrap.results import load
    from pllbm.posterior.fit import Fit

    stored, chosen = load(folder), {"chains": flags["chains"]} if flags["chains"] else {}
    if chosen and not isinstance(stored, Fit):
        raise InputError(f"--chain is for a fit, and {folder} holds an ensemble")
    return stored, chosen | cut_as_flagged(flags)


def _new_rankings(file: Path, fits: list[Any], flags: dict[str, Any]) -> tuple[Any, Any]:
    """The rankings, and their assessors' covariates if any of the fits needs them."""
    from pllbm.data.rankings import covariates
    from pllbm.readers.covariates import assessor_columns

    names = {one.name: None for fit in fits for one in covariates(fit.data)["assessors"].codings}
    flags = flags | {
        "unranked": fits[0].data.unranked,
        "items": flags["items"] or fits[0].data.items,
    }
    flags["covariate"] = list(names)
    if flags.get("same_assessors"):
        # The fit has their covariates already, so the file need not.
        return read_as_flagged(
            file, flags | {"assessor_covariates": flags["folder"]}, fits[0].data
        ), None
    try:
        new = read_as_flagged(file, flags, fits[0].data)
        return new, assessor_columns(new, flags, None)
    except InputError as error:
        if flags["covariate"] and not flags["assessor_covariates"]:
            needed = f"The fit has the covariates {abbreviated_list(names)}"
            raise InputError(
                f"{error}. {needed}: have them in this file, or give --assessor-covariates"
            ) from None
        raise
