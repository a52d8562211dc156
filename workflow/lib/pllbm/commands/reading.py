"""Reading the file that a command is given: rankings, or an expression matrix."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pllbm.readers.options import (
    EXPRESSION_KEYS,
    READING_OPTIONS,
    checked_reading,
    with_labels_dropped,
)
from pllbm.system.advice import cure
from pllbm.system.errors import InputError

_OF_MATRICES = ("genes", "layer", "transform", "zeros")


def read_as_flagged(file: Path, flags: dict[str, Any], like: Any = None) -> Any:
    """The rankings, after printing how they were read. A matrix is ranked `like` those given."""
    from pllbm.data.rankings import origin

    if (is_matrix := stated_as_matrix(file, flags)) is not None:
        data = rank_as_flagged(file, flags, like) if is_matrix else _read_rankings(file, flags).data
    elif like is not None and origin(like).preparation:
        data = _for_a_fit_of_expression(file, flags, like)
    elif looks_like_matrix(file, flags):
        with _advising("To read it as rankings, give --no-expression"):
            data = rank_as_flagged(file, flags, like)
    else:
        with _advising("For an expression matrix, give --expression", after=cure(form="scores")):
            data = _read_rankings(file, flags).data
    print(data, end="\n\n", flush=True)
    return data


def stated_as_matrix(file: Path, flags: dict[str, Any]) -> bool | None:
    """Whether the file is an expression matrix, if its format or the flags settle that."""
    from pllbm.readers.expression.formats import matrix_format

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
        is_matrix = True if of_matrices or matrix_format(file) else False if of_rankings else None
    if unused := of_rankings if is_matrix else of_matrices:
        kind = "an expression matrix has" if is_matrix else "rankings have"
        raise InputError(f"{kind} no use for {unused[0]}")
    return None if is_matrix is None else bool(is_matrix)


def looks_like_matrix(file: Path, flags: dict[str, Any]) -> bool:
    from pllbm.readers.expression.formats import is_plainly_expression

    # A table that is turned is one of scores, whose columns rank its rows as they stand.
    return not flags["transpose"] and is_plainly_expression(file, checked_reading(flags))


def _for_a_fit_of_expression(file: Path, flags: dict[str, Any], like: Any) -> Any:
    """The file as rankings if it plainly holds those. Any table of values is a matrix."""
    from pllbm.system.warnings_off import warnings_off

    if not looks_like_matrix(file, flags):
        try:
            with warnings_off():
                layout = _read_rankings(file, flags).layout
        except InputError as refusal:
            with _advising(f"Nor can it be read as rankings: {refusal}"):
                return rank_as_flagged(file, flags, like)
        if layout is None or layout.form != "scores":
            return _read_rankings(file, flags).data
    with _advising("To rank its values as they stand, give --form scores"):
        return rank_as_flagged(file, flags, like)


@contextmanager
def _advising(advice: str, after: str = "") -> Iterator[None]:
    """Add the advice to any refusal that holds the words `after`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error}. {advice}" if after in str(error) else str(error)) from None


def rank_as_flagged(file: Path, flags: dict[str, Any], like: Any = None) -> Any:
    from pllbm.genomics.preparing.rank import rank_expression

    given = {name: flags[name] for name in (*EXPRESSION_KEYS, *_OF_MATRICES) if name in flags}
    if (given.get("genes") or "").isdecimal():
        given["genes"] = int(given["genes"])
    return rank_expression(file, flags["top"], like=like, **given)


def _read_rankings(file: Path, flags: dict[str, Any]) -> Any:
    from pllbm.readers.covariates import own_covariates
    from pllbm.readers.read import read_source

    labels = () if flags.get("labels") else flags.get("label_column") or ()
    labels = [*labels, *own_covariates(flags, flags.get("labels"))]

    def read(dropped: list[str]) -> Any:
        reading = with_labels_dropped(checked_reading(flags), dropped)
        return read_source(file, reading, flags["unranked"], flags["items"], flags["top"])

    # Covariates that another file gives may stand in this one too.
    if spare := [name for name in flags.get("covariate") or () if name not in labels]:
        with suppress(InputError):
            return read([*labels, *spare])
    return read(labels)
