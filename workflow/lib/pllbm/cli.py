"""The entry point of the `pllbm` command."""

import io
import logging
import sys

from pllbm.system.advice import SHELL, advising_in
from pllbm.system.cores import confine_linear_algebra
from pllbm.system.errors import InputError
from pllbm.system.files import error_message
from pllbm.system.garbage import collect_garbage_seldom


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    collect_garbage_seldom()
    logging.basicConfig(format="%(message)s")
    confine_linear_algebra()
    # Only now, as it imports NumPy.
    from pllbm.commands.app import app

    try:
        with advising_in(SHELL):
            app(prog_name="pllbm")
    except (InputError, OSError) as error:
        sys.exit(f"error: {error_message(error)}")
