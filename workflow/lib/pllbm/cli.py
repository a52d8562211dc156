"""The `pllbm` command."""

import atexit
import gc
import io
import logging
import sys
from typing import Annotated

import typer
from typer import Option

from pllbm import __version__
from pllbm.commands.fit import fit
from pllbm.commands.simulate import simulate
from pllbm.commands.stored import compare, predict, summarise
from pllbm.system.cores import confine_linear_algebra
from pllbm.system.errors import InputError
from pllbm.system.files import explained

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


for command in (fit, summarise, predict, compare, simulate):
    app.command()(command)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Importing makes many lasting objects, and looking through them for garbage costs a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    logging.basicConfig(format="%(message)s")
    confine_linear_algebra()
    try:
        app(prog_name="pllbm")
    except (InputError, OSError) as error:
        sys.exit(f"error: {explained(error)}")
