"""`pllbm fit`, which goes from a file of rankings, or a matrix, to a report."""

import inspect
import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from pllbm.bootstrap.options import MEMBER_ITERATIONS
from pllbm.commands.flags import (
    AssessorCovariates,
    Categories,
    CovariateColumns,
    Genes,
    GeneSets,
    IsExpression,
    ItemCovariateColumns,
    ItemCovariates,
    ItemsFile,
    LabelColumns,
    Labels,
    Layer,
    NBlocks,
    NClusters,
    Top,
    Transform,
    Unranked,
    Zeros,
    covariates_as_flagged,
    cut_as_flagged,
    gene_sets_as_flagged,
    labels_as_flagged,
    option,
    with_declared_options,
    with_reading_options,
)
from pllbm.commands.reading import read_as_flagged
from pllbm.data.rankings import wording
from pllbm.draws.margins import check_cut
from pllbm.sampler.options import check_takes, checked_option
from pllbm.storage.names import REPLICATION
from pllbm.system.errors import InputError
from pllbm.system.files import write_table


@with_reading_options
@with_declared_options
def fit(
    context: typer.Context,
    file: Annotated[
        Path, Argument(help="Rankings, as a table, PrefLib or BLT; or an expression matrix.")
    ],
    out: Annotated[Path, Option(help="The folder for the fit and its summary.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace another fit there.")] = False,
    unranked: Unranked = "below",
    items: ItemsFile = None,
    top: Top = None,
    expression: IsExpression = None,
    genes: Genes = None,
    layer: Layer = None,
    transform: Transform = None,
    zeros: Zeros = None,
    clusters: Annotated[
        Path | None, option("Model", "Hold the clusters at a table of assessors and labels.")
    ] = None,
    blocks: Annotated[
        Path | None, option("Model", "Hold the blocks at a table of items and labels.")
    ] = None,
    assessor_covariates: AssessorCovariates = None,
    covariate: CovariateColumns = None,
    item_covariates: ItemCovariates = None,
    item_covariate: ItemCovariateColumns = None,
    category: Categories = None,
    threads: Annotated[int | None, option("Chains", "The most cores; all if unset.")] = None,
    init: Annotated[
        list[str] | None,
        option("Chains", "Starting clusters and blocks, as 3,10: once, or once for each chain."),
    ] = None,
    progress: Annotated[
        bool, option("Chains", "Show what the fit needs, and the time left.")
    ] = True,
    ensemble: Annotated[
        int | None,
        option(
            "Chains",
            "Fit this many bootstrap samples, such as 16, to find what replicates. Each is one "
            f"chain of {MEMBER_ITERATIONS} iterations, unless other flags say otherwise.",
        ),
    ] = None,
    replicate: Annotated[
        bool,
        option(
            "Chains", "With --ensemble, also fit two disjoint halves, and compare what they find."
        ),
    ] = False,
    labels: Labels = None,
    label_column: LabelColumns = None,
    gene_sets: GeneSets = None,
    n_clusters: NClusters = None,
    n_blocks: NBlocks = None,
    **_declared_options: Any,
) -> None:
    """Find clusters of assessors and blocks of items, and write a report.

    It first prints how it read the file. Check that the first ranking is the right way round, or
    see more with pllbm inspect.
    If it is stopped, the same command carries on. With more --iterations it extends a fit, and with
    a larger --ensemble it adds members.

    \b
    Ballots, where unranked means worse:   pllbm fit ballots.soi --out ballots
    A column of ranks for each item:       pllbm fit panel.xlsx --form ranks --out panel
    Races, where only some took part:      pllbm fit races.csv --unranked absent --out races
    Assessors who differ by degrees:       pllbm fit survey.csv --model factor --out survey
    Gene expression, of cells or in bulk:  pllbm fit cells.h5ad --model factor --out cells
    What would come back in new data:      pllbm fit ballots.soi --ensemble 16 --out stable
    """
    starts = _parse_init(init or [])
    if replicate and ensemble is None:
        raise InputError("--replicate compares two ensembles, so it needs --ensemble")
    cut: dict[str, Any] = cut_as_flagged(context.params)
    data = read_as_flagged(file, context.params)
    check_cut(cut, len(data), len(data.items))
    label_table = labels_as_flagged(data, context.params)
    sets = gene_sets_as_flagged(data, context.params)
    if assessor_covariates or covariate or item_covariates:
        check_takes(checked_option("model", context.params["model"]), "covariates")
    tables = covariates_as_flagged(data, context.params)
    # Imported here, so that neither --help nor the refusal of a file waits for numba.
    from pllbm.posterior.fitting import fit as fit_rankings
    from pllbm.report.outputs import check_labels_are_kept, write_outputs

    known = inspect.signature(fit_rankings).parameters
    flags = {name: value for name, value in context.params.items() if name in known}
    flags |= {"init": starts} | tables
    for source in (labels, assessor_covariates, item_covariates):
        check_labels_are_kept(source, out)
    summary: Any
    if ensemble is None:
        summary = fit_rankings(data, **flags).summary(**cut)
    else:
        from pllbm.bootstrap.fitting import ensemble as fit_ensemble
        from pllbm.bootstrap.replication import check_can_replicate, replication_in_words
        from pllbm.bootstrap.replication import replicate as compare_halves

        # Members have defaults of their own, so only the flags that were typed go to them.
        typed = {name: flags[name] for name in flags if _was_typed(context, name)}
        of_halves = {name: one for name, one in (typed | tables).items() if name != "out"}
        if replicate:
            check_can_replicate(data, of_halves)
        summary = fit_ensemble(data, ensemble, **typed | tables).summary(**cut)
    print(write_outputs(summary, out, label_table, sets), flush=True)
    if ensemble and replicate:
        table = compare_halves(data, ensemble, **of_halves)
        write_table(table, file := out / f"{REPLICATION}.tsv")
        print(f"{wording(data)(replication_in_words(table))} See {file}.")


def _was_typed(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _parse_init(texts: list[str]) -> Any:
    starts = []
    for text in texts:
        if not (pair := re.fullmatch(r"\s*([0-9]{1,18})\s*,\s*([0-9]{1,18})\s*", text)):
            raise InputError(f"--init takes clusters and blocks, as 3,10, not {text!r}")
        starts.append((int(pair[1]), int(pair[2])))
    return starts[0] if len(starts) == 1 else starts or None
