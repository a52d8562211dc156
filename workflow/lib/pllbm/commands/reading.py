"""Reading the file that a command is given: rankings, or an expression matrix."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from pllbm.readers.options import (
    EXPRESSION_KEYS,
    READING_OPTIONS,
    checked_reading,
    with_labels_dropped,
)
from pllbm.system.errors import InputError

_OF_MATRICES = ("genes", "layer", "transform", "zeros")
# A table of so many bytes that is refused as rankings may well be a matrix.
_LARGE_TABLE = 50_000


def read_as_flagged(file: Path, flags: dict[str, Any], like: Any = None) -> Any:
    """The rankings, after printing how they were read. A matrix is ranked `like` those given."""
    if is_matrix_as_flagged(file, flags, like):
        data = rank_as_flagged(file, flags, like)
    else:
        try:
            data = _read_rankings(file, flags)
        except InputError as error:
            if flags.get("expression") is None and "--form" in str(error) and _is_large(file):
                raise InputError(f"{error}. For an expression matrix, give --expression") from None
            raise
    print(data, end="\n\n", flush=True)
    return data


def is_matrix_as_flagged(file: Path, flags: dict[str, Any], like: Any = None) -> bool:
    """Whether the file is an expression matrix: as stated, as other flags imply, or by its look."""
    from pllbm.data.rankings import origin
    from pllbm.readers.expression.formats import is_plainly_expression, matrix_format

    reading = checked_reading(flags)
    of_matrices = [name for name in _OF_MATRICES if flags.get(name) is not None]
    of_rankings = [
        name
        for name in READING_OPTIONS
        if name not in EXPRESSION_KEYS and getattr(reading, name) not in (None, ())
    ]
    of_rankings += ["items"] * isinstance(flags["items"], Path | str)
    of_rankings += ["unranked"] * (flags["unranked"] != "below")
    if (is_matrix := flags["expression"]) is None:
        genes = set(like.items) if like is not None and origin(like).preparation else ()
        # A table that is turned is one of scores, whose columns rank its rows as they stand.
        may_be = not (of_rankings or reading.transpose)
        is_matrix = of_matrices or matrix_format(file)
        is_matrix = is_matrix or (may_be and is_plainly_expression(file, reading, genes))
    if unused := of_rankings if is_matrix else of_matrices:
        kind = "an expression matrix has" if is_matrix else "rankings have"
        raise InputError(f"{kind} no use for {unused[0]}")
    return bool(is_matrix)


def rank_as_flagged(file: Path, flags: dict[str, Any], like: Any = None) -> Any:
    from pllbm.genomics.preparing.rank import rank_expression

    given = {name: flags[name] for name in (*EXPRESSION_KEYS, *_OF_MATRICES) if name in flags}
    if (given.get("genes") or "").isdecimal():
        given["genes"] = int(given["genes"])
    return rank_expression(file, flags["top"], like=like, **given)


def _is_large(file: Path) -> bool:
    return file.stat().st_size > _LARGE_TABLE


def _read_rankings(file: Path, flags: dict[str, Any]) -> Any:
    from pllbm.readers.covariates import own_covariates
    from pllbm.readers.read import read_source

    labels = () if flags.get("labels") else flags.get("label_column") or ()
    labels = [*labels, *own_covariates(flags, flags.get("labels"))]

    def read(dropped: list[str]) -> Any:
        reading = with_labels_dropped(checked_reading(flags), dropped)
        return read_source(file, reading, flags["unranked"], flags["items"], flags["top"]).data

    # Covariates that another file gives may stand in this one too.
    if spare := [name for name in flags.get("covariate") or () if name not in labels]:
        with suppress(InputError):
            return read([*labels, *spare])
    return read(labels)
