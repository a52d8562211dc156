"""What a group of assessors is made of, by the labels that the user gave."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from pllbm.numerics.arrays import Floats, Ints
from pllbm.readers.numbers import as_number
from pllbm.system.advice import by_place
from pllbm.system.phrases import abbreviated_list

_MOST_COLUMNS = 8
# Whole numbers with no more values than this are codes, such as stages, unless the rows are few.
_MOST_CODES = 12
# A column of numbers may have some text in it, such as "[Not Available]".
_LEAST_NUMERIC_SHARE = 0.8
_CLASSES_NAMED = 3
_MISSING = ("n/a", "na", "nan", "null", "NULL", "#DIV/0!", "#VALUE!")
_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"


class Share(NamedTuple):
    name: str
    number: int  # of the class, the most common first, which gives its colour
    share: float


class MakeUp(NamedTuple):
    column: str
    words: str
    shares: list[Share]  # empty for numbers
    in_full: str = ""  # if the words leave classes out


class Classes(NamedTuple):
    name: str
    codes: Ints  # -1 for an assessor with no label
    classes: list[str]

    def cells(self) -> list[str | None]:
        return [self.classes[code] if code >= 0 else None for code in self.codes]

    def make_up(self, assessors: Ints) -> MakeUp:
        codes, counts = np.unique(self.codes[assessors], return_counts=True)
        shares = [
            Share(self.classes[codes[at]], int(codes[at]), counts[at] / len(assessors))
            for at in np.argsort(-counts, kind="stable")
            if codes[at] >= 0
        ]
        named = [f"{one.name} ({_percent(one.share)})" for one in shares]
        words = abbreviated_list(named, _CLASSES_NAMED) + _missing(self.codes[assessors] < 0)
        in_full = ", ".join(named) if len(named) > _CLASSES_NAMED else ""
        return MakeUp(self.name, words.removeprefix("; "), shares[:_MOST_CODES], in_full)


class Numbers(NamedTuple):
    name: str
    values: Floats  # NaN for an assessor with no number

    def cells(self) -> list[float | None]:
        return [None if np.isnan(value) else value for value in self.values.tolist()]

    def make_up(self, assessors: Ints) -> MakeUp:
        values, words = self.values[assessors], ""
        if not np.isnan(values).all():
            low, median, high = map(_figure, np.nanquantile(values, [0.25, 0.5, 0.75]))
            words = f"median {median} (quartiles {low} and {high})"
        return MakeUp(self.name, (words + _missing(np.isnan(values))).removeprefix("; "), [])


def label_columns(labels: pd.DataFrame) -> tuple[list[Classes | Numbers], list[str]]:
    """The columns to show, and notes on any that are not shown as they stand."""
    columns: list[Classes | Numbers] = []
    notes = []
    for name, cells in labels.items():
        texts = cells.dropna().map(_as_text)
        texts = texts[~texts.isin(_MISSING)]
        numbers = texts.map(as_number).astype(float).replace([np.inf, -np.inf], np.nan).dropna()
        with_commas = texts[texts.str.contains(",")] if len(texts) else texts
        if texts.empty:
            notes.append(f"{name} is left out, as it is blank for every assessor.")
        elif len(with_commas) and with_commas.str.fullmatch(_THOUSANDS).all():
            notes.append(
                f"{name} is left out, as the comma in {with_commas.iloc[0]} may mark decimals or "
                "thousands. Write its numbers without one."
            )
        elif _are_measurements(cells, numbers):
            columns.append(Numbers(name, numbers.reindex(cells.index).to_numpy()))
            if len(others := texts.drop(numbers.index).unique()):
                notes.append(f"In {name}, text counts as missing: {abbreviated_list(others)}.")
        elif texts.is_unique and len(texts) > _MOST_CODES:
            notes.append(f"{name} is left out, as no two assessors share a label there.")
        else:
            classes = texts.value_counts().index
            codes = classes.get_indexer(texts.reindex(cells.index))
            columns.append(Classes(name, codes, classes.tolist()))
    if others := [column.name for column in columns[_MOST_COLUMNS:]]:
        notes.append(
            f"Only {_MOST_COLUMNS} columns of labels are shown, and not "
            f"{abbreviated_list(others)}. Choose them with "
            + by_place(python="fewer columns.", shell="--label-column.", cohort="label_column.")
        )
    return columns[:_MOST_COLUMNS], notes


def label_names(columns: Iterable[Classes | Numbers]) -> list[str]:
    """The names of these columns, and of all their classes."""
    return [name for one in columns for name in (one.name, *getattr(one, "classes", ()))]


def _are_measurements(cells: pd.Series, numbers: pd.Series) -> bool:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return False
    are_codes = (numbers % 1 == 0).all() and numbers.nunique() <= min(_MOST_CODES, len(numbers) / 2)
    return not are_codes and len(numbers) >= _LEAST_NUMERIC_SHARE * cells.count()


def _as_text(cell: object) -> str:
    return str(cell).removesuffix(".0") if str(cell)[:-2].isdecimal() else str(cell)


def _missing(is_missing: np.ndarray) -> str:
    return f"; {_percent(is_missing.mean())} unlabelled" if is_missing.any() else ""


def _percent(share: float) -> str:
    return "<1%" if share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def _figure(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
