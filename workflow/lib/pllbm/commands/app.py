"""The `pllbm` command and its subcommands."""

from typing import Annotated

import typer
from typer import Option

from pllbm.commands.annotate import annotate
from pllbm.commands.fit import fit
from pllbm.commands.inspect import inspect
from pllbm.commands.simulate import simulate
from pllbm.commands.stored import compare, predict, summarise
from pllbm.system.version import __version__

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
    """Find clusters of assessors and blocks of items in rankings.

    Start with: pllbm fit FILE --out FOLDER. With no data at hand, pllbm simulate makes some.
    """


for command in (fit, inspect, summarise, predict, compare, annotate, simulate):
    app.command()(command)
