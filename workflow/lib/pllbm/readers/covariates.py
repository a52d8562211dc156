"""The covariates that a user gives, as a frame or a file, matched to the assessors or the items."""

import logging
import os
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.covariates import Covariates, as_category, encode, encode_like
from pllbm.data.rankings import Name, Rankings, covariates, with_covariates
from pllbm.numerics.arrays import Floats
from pllbm.readers.grid.row import Row
from pllbm.readers.labels import NO_LABEL, left_out_labels, read_label_table
from pllbm.readers.matching import labels_of
from pllbm.readers.numbers import NumberReader, as_number
from pllbm.system.advice import by_place, cure, option
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

# Up to this many whole numbers may be the codes of categories.
_MOST_CODES = 12
_LIKE_A_NUMBER = r"[-+<>~$€£]*\s*[0-9][0-9.,\s]*(?:[eE][-+]?[0-9]+)?\s*[%+]?"


def with_given_covariates(
    data: Rankings, assessor_covariates: Any = None, item_covariates: Any = None
) -> Rankings:
    """The rankings with just these covariates, each as `pllbm.fit` takes them."""

    def encoded(given: Any, names: list[Name], entity: str) -> Covariates:
        if given is None:
            return Covariates.none(len(names))
        return encode(_with_types(_table(given, names, entity), _is_file(given)), entity)

    return with_covariates(
        data,
        encoded(assessor_covariates, data.assessors, "assessor"),
        encoded(item_covariates, data.items, "item"),
    )


def design_of_new(given: Any, new: Rankings, fitted: Rankings) -> Floats:
    """The design of new assessors, whose covariates are coded as the fit's were."""
    codings = covariates(fitted)["assessors"].codings
    if given is None and covariates(new)["assessors"].codings == codings:
        return covariates(new)["assessors"].design
    if given is None and codings:
        raise InputError(
            f"the fit has the covariates {abbreviated_list(repr(one.name) for one in codings)}, so "
            f"new assessors need them too: give {option('assessor_covariates')}"
        )
    if given is None:
        return np.empty((len(new), 0))
    if not codings:
        raise InputError("assessor_covariates were given, but the fit has none")
    table = _table(given, new.assessors, "assessor", [one.name for one in codings])
    numbers = [one.name for one in codings if not one.levels and one.name in table]
    return encode_like(table.assign(**_with_types(table[numbers], True)), codings, "assessor")


def covariates_as_named(data: Rankings, settings: Mapping[str, Any], labels: Any) -> dict[str, Any]:
    """The keywords of `pllbm.fit` for the files and the columns that flags or a cohort name.

    With no file of their own, the assessors' columns are in `labels` or in the rankings' file.
    """
    tables: dict[str, pd.DataFrame] = {}
    if (of_assessors := assessor_columns(data, settings, labels)) is not None:
        tables["assessor"] = of_assessors
    if file := settings.get("item_covariates"):
        tables["item"] = _table(file, data.items, "item", settings.get("item_covariate"))
    elif settings.get("item_covariate"):
        raise InputError("item_covariate names a column, but there is no file of item_covariates")
    categories = settings.get("category") or ()
    if stray := [name for name in categories if all(name not in t for t in tables.values())]:
        raise InputError(f"category: {abbreviated_list(map(repr, stray))} is not a covariate")
    for table in tables.values():
        for name in table.columns.intersection(categories):
            table[name] = as_category(table[name])
    return {f"{entity}_covariates": _with_types(table, True) for entity, table in tables.items()}


def own_covariates(settings: Mapping[str, Any], labels: Any) -> list[str]:
    """The named covariates that must be columns of the rankings' file, and not of another."""
    if settings.get("assessor_covariates") or not (wanted := settings.get("covariate")):
        return []
    in_labels = read_label_table(labels)[0].cells if labels else []
    return [name for name in wanted if name not in in_labels]


def assessor_columns(data: Rankings, settings: Mapping[str, Any], labels: Any) -> Any:
    """The assessors' covariates that the settings name, as text, or None."""
    wanted = settings.get("covariate") or []
    if file := settings.get("assessor_covariates"):
        return _table(file, data.assessors, "assessor", wanted)
    own = own_covariates(settings, labels)
    parts = [left_out_labels(data, own).set_axis(data.assessors)] if own else []
    if others := [name for name in wanted if name not in own]:
        parts.append(_table(labels, data.assessors, "assessor", others))
    return pd.concat(parts, axis=1) if parts else None


def _is_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _table(given: Any, names: list[Name], entity: str, wanted: Sequence[str] | None = None) -> Any:
    if isinstance(given, Mapping) and all(
        np.ndim(v) or isinstance(v, Mapping) for v in given.values()
    ):
        given = pd.DataFrame(given)
    if isinstance(given, list | np.ndarray) and any(
        np.ndim(row) or isinstance(row, Mapping) for row in given
    ):
        given = pd.DataFrame(given)
        given = given.set_axis(names) if len(given) == len(names) else given
    table = labels_of(given, names, wanted, entity, f"{entity}_covariates")
    if table.shape[1] == 0:
        raise InputError(f"{entity}_covariates has no columns")
    return table.set_axis(pd.Index(names, dtype=object))


def _with_types(table: pd.DataFrame, codes_are_numbers: bool) -> pd.DataFrame:
    typed = {name: _typed(values, codes_are_numbers) for name, values in table.items()}
    return pd.DataFrame(typed, table.index)


def _typed(values: pd.Series, codes_are_numbers: bool) -> pd.Series:
    """The column as numbers or as categories. A file cannot say that its digits are only codes."""
    if values.dtype.kind in "mM":
        raise InputError(
            f"the covariate {values.name!r} holds times; give it as a number, such as days"
        )
    if pd.api.types.is_numeric_dtype(values) or isinstance(values.dtype, pd.CategoricalDtype):
        return values
    known = values.dropna().astype(object)
    if known.map(lambda value: isinstance(value, Real | np.bool_)).all():
        return values.astype(object).where(values.notna()).astype(float)
    text = known.astype(str).str.strip()
    text = text[~text.isin([*NO_LABEL, "nan"])]
    if text.str.lower().isin(["true", "false"]).all():
        return (text.str.lower() == "true").astype(float).reindex(values.index)
    parsed = list(map(as_number, text))
    if None not in parsed:
        (reader := NumberReader()).read(Row(f"the covariate {values.name!r}", []), list(text), [])
        reader.finish()
    numbers, is_text = pd.Series(parsed, text.index, float), [one is None for one in parsed]
    are_whole, count = (numbers.dropna() % 1 == 0).all(), numbers.nunique()
    if not any(is_text) and (codes_are_numbers or not are_whole):
        are_counted = numbers.min() in (0, 1) and numbers.max() <= count < len(numbers)
        if are_whole and count > 2 and (count <= _MOST_CODES or are_counted):
            logger.warning(
                f"The covariate {values.name!r} is taken as a number. If its {count} values are "
                f"only codes, {_as_category(values.name)}."
            )
        return numbers.reindex(values.index)
    if not any(is_text) and count > _MOST_CODES:
        raise InputError(
            f"the covariate {values.name!r} holds {count:,} whole numbers as text; say what they "
            'are, with astype(float) or astype("category")'
        )
    if any(is_text) and text.str.fullmatch(_LIKE_A_NUMBER).mean() > 0.5:
        raise InputError(
            f"the covariate {values.name!r} looks like numbers, but holds "
            f"{abbreviated_list(map(repr, text[is_text].unique()), 3)}; mend those, or "
            f"{_as_category(values.name)}"
        )
    _warn_of_spellings(text)
    return text.reindex(values.index)


def _warn_of_spellings(text: pd.Series) -> None:
    levels = text.drop_duplicates()
    plain = levels.str.normalize("NFKC").str.casefold().str.rstrip(".")
    if len(alike := levels[plain.duplicated(keep=False)]):
        logger.warning(
            f"In the covariate {text.name!r}, {abbreviated_list(map(repr, sorted(alike)))} are "
            "taken as different categories. If they are one, spell them alike."
        )


def _as_category(name: object) -> str:
    stated = f"give {cure(category=[name])}"
    return by_place(
        python='make it a category with astype("category")', shell=stated, cohort=stated
    )
