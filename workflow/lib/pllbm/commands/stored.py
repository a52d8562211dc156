"""The commands that work on stored fits: `pllbm summarise`, `predict` and `compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from pllbm.commands.flags import (
    AssessorColumn,
    CountColumn,
    Form,
    Header,
    ItemsFile,
    Top,
    read_as_flagged,
)
from pllbm.system.errors import InputError
from pllbm.system.files import write_table

Folder = Annotated[Path, Argument(help="A folder that pllbm fit wrote.")]
Chains = Annotated[
    list[int] | None, Option("--chain", help="Use this chain, counted from 0. It may be repeated.")
]
_ROWS_SHOWN = 10


def summarise(folder: Folder, chains: Chains = None) -> None:
    """Print a stored fit's summary, and write its tables and report again.

    Nothing is sampled. Where chains disagree, look at one alone:

    \b
    pllbm summarise ballots --chain 2
    """
    from pllbm.posterior.fit import load
    from pllbm.report.outputs import write_outputs

    fit = load(folder)
    print(f"{fit.data}\n\n{write_outputs(fit, folder, chains or None)}")


def predict(
    context: typer.Context,
    folder: Folder,
    file: Annotated[Path, Argument(help="New rankings of the same items.")],
    out: Annotated[Path | None, Option(help="A TSV file for all the predictions.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a file there.")] = False,
    chains: Chains = None,
    form: Form = None,
    items: ItemsFile = None,
    top: Top = None,
    header: Header = None,
    assessor_column: AssessorColumn = None,
    count_column: CountColumn = None,
) -> None:
    """Place new assessors in the clusters of a stored fit.

    p_1, p_2, ... are the probabilities of its clusters, and p_new that of an unseen one, cluster 0.
    log_density is the log probability of the ranking: a low one marks an unusual assessor.

    \b
    pllbm predict ballots late_ballots.csv --out late.tsv
    """
    from pllbm.posterior.fit import load

    if out and out.exists() and not overwrite:
        raise InputError(f"{out} exists; choose another name, or use --overwrite")
    fit = load(folder)
    table = fit.predict(_new_rankings(file, fit, context.params), chains or None)
    print(table.head(_ROWS_SHOWN).to_string(index=False, float_format="{:.3f}".format))
    print(f"Mean log density of {len(table):,} rankings: {table['log_density'].mean():,.3f}")
    if out:
        write_table(table, out)


def compare(
    context: typer.Context,
    folders: Annotated[list[Path], Argument(help="Fits of the same rankings.")],
    held_out: Annotated[Path | None, Option(help="Rankings that no fit has seen.")] = None,
    form: Form = None,
    items: ItemsFile = None,
    top: Top = None,
    header: Header = None,
    assessor_column: AssessorColumn = None,
    count_column: CountColumn = None,
) -> None:
    """Compare fits by the nats that a ranking costs, best first.

    An excess of more than twice its standard error is a real difference. WAIC takes each assessor's
    cluster as known, which flatters many clusters, so give held-out rankings if you have any.

    \b
    pllbm compare joint plain --held-out late_ballots.csv
    """
    from pllbm.posterior.comparison import compare as compare_fits
    from pllbm.posterior.fit import load

    fits = {str(folder): load(folder) for folder in folders}
    new = _new_rankings(held_out, fits[str(folders[0])], context.params) if held_out else None
    print(compare_fits(fits, new).to_string(index=False, float_format="{:,.3f}".format))
    print(f"Nats are {'of the held-out rankings' if held_out else 'by WAIC'}. Lower is better.")


def _new_rankings(file: Path, fit: Any, flags: dict[str, Any]) -> Any:
    as_fitted = {"unranked": fit.data.unranked, "items": flags["items"] or fit.data.items}
    return read_as_flagged(file, flags | as_fitted)
