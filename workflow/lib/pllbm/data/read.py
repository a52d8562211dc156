"""Choosing the reader for a file of rankings."""

from pathlib import Path

from pllbm.data.preflib import read_preflib
from pllbm.data.rankings import UNRANKED, Rankings
from pllbm.errors import InputError, check_choice


def read_rankings(path: str | Path, form: str | None = None, unranked: str = "below") -> Rankings:
    """Read a PrefLib `.soc` or `.soi` file, which may be gzipped.

    Such a file holds orderings. It does not say what an unlisted item means: with
    `unranked="below"` it ranks below the listed ones.
    """
    path = Path(path)
    check_choice("form", form, (None, "orderings"))
    check_choice("unranked", unranked, UNRANKED)
    if not path.name.lower().removesuffix(".gz").endswith((".soc", ".soi")):
        raise InputError(f"{path}: expected a PrefLib file of strict orders, ending .soc or .soi")
    return read_preflib(path)
