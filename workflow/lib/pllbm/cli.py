"""The `pllbm` command."""

import atexit
import gc
import io
import logging
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from pllbm import __version__
from pllbm.errors import InputError
from pllbm.sampler.options import DEFAULTS, make_options, make_target

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pllbm {__version__}")
        raise typer.Exit


@app.callback()
def pllbm(
    version: Annotated[
        bool, Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find clusters of assessors and blocks of items in rankings."""


def _option(panel: str, text: str) -> Any:
    return Option(help=text, rich_help_panel=panel)


@app.command()
def fit(
    context: typer.Context,
    file: Annotated[Path, Argument(help="Rankings in a PrefLib .soc or .soi file.")],
    out: Annotated[Path, Option(help="The folder for the fit and its summary.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace another fit there.")] = False,
    form: Annotated[str | None, _option("Data", "What the rows hold: orderings.")] = None,
    unranked: Annotated[str, _option("Data", "Where unlisted items rank: below.")] = "below",
    model: Annotated[str, _option("Model", "joint, assessor-only or item-only.")] = DEFAULTS[
        "model"
    ],
    shape: Annotated[
        float, _option("Model", "Gamma prior on strengths; larger shrinks them together.")
    ] = DEFAULTS["shape"],
    gamma_w: Annotated[
        float, _option("Model", "Gnedin prior on clusters, in (0, 1); larger favours fewer.")
    ] = DEFAULTS["gamma_w"],
    gamma_x: Annotated[
        float, _option("Model", "Gnedin prior on blocks, in (0, 1); larger favours fewer.")
    ] = DEFAULTS["gamma_x"],
    iterations: Annotated[
        int, _option("Chains", "The length of a chain, with its burn-in.")
    ] = DEFAULTS["iterations"],
    burn_in: Annotated[
        int | None, _option("Chains", "Iterations to discard; 30% if unset.")
    ] = None,
    max_iterations: Annotated[
        int | None, _option("Chains", "Go on until the chains agree, for at most this long.")
    ] = None,
    target_rhat: Annotated[
        float | None, _option("Chains", "Go on until R-hat is this low; 1.01 if unset.")
    ] = None,
    target_ess: Annotated[
        float | None, _option("Chains", "Go on to this effective sample size; 400 if unset.")
    ] = None,
    chains: Annotated[int, _option("Chains", "Independent chains.")] = DEFAULTS["chains"],
    seed: Annotated[int, _option("Chains", "It alone decides the draws.")] = DEFAULTS["seed"],
    threads: Annotated[int | None, _option("Chains", "The most cores; all if unset.")] = None,
    init: Annotated[
        list[str] | None,
        _option("Chains", "Starting clusters and blocks, as 3,10: once, or once for each chain."),
    ] = None,
    progress: Annotated[bool, _option("Chains", "Show a progress bar in a terminal.")] = True,
    sampler: Annotated[
        str, _option("Moves", "default, or paper for Algorithm S1 alone.")
    ] = DEFAULTS["sampler"],
    assessor_sweeps: Annotated[
        int, _option("Moves", "Gibbs sweeps of assessors an iteration.")
    ] = DEFAULTS["assessor_sweeps"],
    item_sweeps: Annotated[int, _option("Moves", "Gibbs sweeps of items an iteration.")] = DEFAULTS[
        "item_sweeps"
    ],
    assessor_proposals: Annotated[
        int | None, _option("Moves", "Split-merge proposals; if unset 2, or 5 for paper.")
    ] = None,
    item_proposals: Annotated[int, _option("Moves", "Split-merge proposals for items.")] = DEFAULTS[
        "item_proposals"
    ],
    anchors: Annotated[str, _option("Moves", "informed, balanced or uniform.")] = DEFAULTS[
        "anchors"
    ],
    kappa_s: Annotated[
        float, _option("Moves", "How far informed splits favour unlike anchors.")
    ] = DEFAULTS["kappa_s"],
    kappa_m: Annotated[
        float, _option("Moves", "How far informed merges favour alike groups.")
    ] = DEFAULTS["kappa_m"],
    split_cap: Annotated[
        float, _option("Moves", "The cap B on an informed split's log weight.")
    ] = DEFAULTS["split_cap"],
) -> None:
    """Fit the model to a file of rankings, and write the draws and their summary."""
    # Imported here, so that --help does not wait for numba.
    from pllbm.data.read import read_rankings
    from pllbm.posterior.fit import Fit
    from pllbm.posterior.folder import check_destination
    from pllbm.posterior.running import run_to_target, stored_or_new, wanted_headers
    from pllbm.sampler.start import chain_starts

    options = make_options(**{name: context.params[name] for name in DEFAULTS})
    target = make_target(options, max_iterations, target_rhat, target_ess)
    data = read_rankings(file, form, unranked)
    starts = chain_starts(_parse_init(init or []), data, options)
    check_destination(out, wanted_headers(data, options, starts, target), overwrite)
    begun = stored_or_new(out, data, options, starts, target)
    result = Fit(data, *run_to_target(data, *begun, target, threads, progress))
    result.save(out, overwrite)
    summary = result.summary()
    summary.save(out)
    print(f"{summary}\nWritten to {out}")


def _parse_init(texts: list[str]) -> Any:
    starts = []
    for text in texts:
        if not (pair := re.fullmatch(r"\s*([0-9]{1,18})\s*,\s*([0-9]{1,18})\s*", text)):
            raise InputError(f"--init takes clusters and blocks, as 3,10, not {text!r}")
        starts.append((int(pair[1]), int(pair[2])))
    return starts[0] if len(starts) == 1 else starts or None


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Importing makes many lasting objects, and looking through them for garbage costs a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    logging.basicConfig(format="%(message)s")
    try:
        app(prog_name="pllbm")
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")
