"""`pllbm fit`."""

import inspect
import re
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
    option,
    read_as_flagged,
)
from pllbm.system.errors import InputError
from pllbm.sampler.options import DEFAULTS


def fit(
    context: typer.Context,
    file: Annotated[Path, Argument(help="Rankings: CSV, TSV, xlsx or PrefLib.")],
    out: Annotated[Path, Option(help="The folder for the fit and its summary.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace another fit there.")] = False,
    form: Form = None,
    unranked: Annotated[
        str, option("Data", "An unranked item is 'below' the others, or was 'absent'.")
    ] = "below",
    items: ItemsFile = None,
    top: Top = None,
    header: Header = None,
    assessor_column: AssessorColumn = None,
    count_column: CountColumn = None,
    model: Annotated[
        str,
        option(
            "Model",
            "joint, assessor-only (no blocks), item-only (one cluster) or fixed (both).",
        ),
    ] = DEFAULTS["model"],
    clusters: Annotated[
        Path | None, option("Model", "Hold the clusters at a table of assessors and labels.")
    ] = None,
    blocks: Annotated[
        Path | None, option("Model", "Hold the blocks at a table of items and labels.")
    ] = None,
    shape: Annotated[
        float, option("Model", "Gamma prior on strengths; larger shrinks them together.")
    ] = DEFAULTS["shape"],
    gamma_w: Annotated[
        float, option("Model", "Gnedin prior on clusters, in (0, 1); larger favours fewer.")
    ] = DEFAULTS["gamma_w"],
    gamma_x: Annotated[
        float, option("Model", "Gnedin prior on blocks, in (0, 1); larger favours fewer.")
    ] = DEFAULTS["gamma_x"],
    iterations: Annotated[
        int, option("Chains", "The length of a chain, with its burn-in.")
    ] = DEFAULTS["iterations"],
    burn_in: Annotated[int | None, option("Chains", "Iterations to discard; 30% if unset.")] = None,
    thin: Annotated[int, option("Chains", "Keep one draw in this many, to save disk.")] = DEFAULTS[
        "thin"
    ],
    max_iterations: Annotated[
        int | None, option("Chains", "Go on until the chains agree, for at most this long.")
    ] = None,
    target_rhat: Annotated[
        float | None, option("Chains", "Go on until R-hat is this low; 1.01 if unset.")
    ] = None,
    target_ess: Annotated[
        float | None, option("Chains", "Go on to this effective sample size; 400 if unset.")
    ] = None,
    chains: Annotated[int, option("Chains", "Independent chains.")] = DEFAULTS["chains"],
    seed: Annotated[int, option("Chains", "It alone decides the draws.")] = DEFAULTS["seed"],
    threads: Annotated[int | None, option("Chains", "The most cores; all if unset.")] = None,
    init: Annotated[
        list[str] | None,
        option("Chains", "Starting clusters and blocks, as 3,10: once, or once for each chain."),
    ] = None,
    progress: Annotated[
        bool, option("Chains", "Show what the fit needs, and the time left.")
    ] = True,
    sampler: Annotated[
        str, option("Moves", "default, or paper for Algorithm S1 alone.")
    ] = DEFAULTS["sampler"],
    assessor_sweeps: Annotated[
        int, option("Moves", "Gibbs sweeps of assessors an iteration.")
    ] = DEFAULTS["assessor_sweeps"],
    item_sweeps: Annotated[int, option("Moves", "Gibbs sweeps of items an iteration.")] = DEFAULTS[
        "item_sweeps"
    ],
    assessor_proposals: Annotated[
        int | None, option("Moves", "Split-merge proposals; if unset 2, or 5 for paper.")
    ] = None,
    item_proposals: Annotated[int, option("Moves", "Split-merge proposals for items.")] = DEFAULTS[
        "item_proposals"
    ],
    anchors: Annotated[str, option("Moves", "informed, balanced or uniform.")] = DEFAULTS[
        "anchors"
    ],
    kappa_s: Annotated[
        float, option("Moves", "How far informed splits favour unlike anchors.")
    ] = DEFAULTS["kappa_s"],
    kappa_m: Annotated[
        float, option("Moves", "How far informed merges favour alike groups.")
    ] = DEFAULTS["kappa_m"],
    split_cap: Annotated[
        float, option("Moves", "The cap B on an informed split's log weight.")
    ] = DEFAULTS["split_cap"],
) -> None:
    """Find clusters of assessors and blocks of items, and write a report.

    It first prints how it read the file. Check that the first ranking is the right way round.
    If it is stopped, the same command carries on. With more --iterations, it extends the fit.

    \b
    Ballots, where unranked means worse:   pllbm fit ballots.soi --out ballots
    A column of ranks for each item:       pllbm fit panel.xlsx --form ranks --out panel
    Races, where only some took part:      pllbm fit races.csv --unranked absent --out races
    """
    # Imported here, so that --help does not wait for numba.
    from pllbm.posterior.fitting import fit as fit_rankings
    from pllbm.report.outputs import write_outputs

    known = inspect.signature(fit_rankings).parameters
    flags = {name: value for name, value in context.params.items() if name in known}
    flags["init"] = _parse_init(init or [])
    print(write_outputs(fit_rankings(read_as_flagged(file, context.params), **flags), out))


def _parse_init(texts: list[str]) -> Any:
    starts = []
    for text in texts:
        if not (pair := re.fullmatch(r"\s*([0-9]{1,18})\s*,\s*([0-9]{1,18})\s*", text)):
            raise InputError(f"--init takes clusters and blocks, as 3,10, not {text!r}")
        starts.append((int(pair[1]), int(pair[2])))
    return starts[0] if len(starts) == 1 else starts or None
