"""Covariates as standardised columns of numbers, so that no prior depends on their units."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pllbm.numerics.arrays import Floats
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

# A column is a copy if the others explain all but this share of its length.
_ROUNDING = 1e-4


class Coding(NamedTuple):
    """How one covariate becomes columns with mean zero.

    A number is divided by its standard deviation. A category with k levels gets k - 1 orthonormal
    contrasts, which treat all levels alike.
    """

    name: str
    levels: list[str]  # none for a number
    centre: list[float]
    scale: float

    def columns(self, values: pd.Series) -> Floats:
        if not self.levels:
            return np.asarray((values.to_numpy(float)[:, None] - self.centre) / self.scale)
        places = pd.Index(self.levels).get_indexer(_as_levels(values))
        if (places < 0).any():
            unseen = abbreviated_list(map(repr, _as_levels(values)[places < 0].unique()))
            raise InputError(
                f"the covariate {self.name!r} has {unseen}, which the fit never saw; "
                f"it knows {abbreviated_list(map(repr, self.levels))}"
            )
        return np.asarray(_helmert(len(self.levels))[places] - self.centre)

    def contrasts(self) -> dict[str, Floats]:
        """The columns' change for one unit of a number, or from the first level to each other."""
        if not self.levels:
            return {self.name: np.array([1 / self.scale])}
        first, *others = _helmert(len(self.levels))
        named = zip(self.levels[1:], others, strict=True)
        return {f"{self.name}={level}": row - first for level, row in named}

    def __str__(self) -> str:
        if not self.levels:
            return f"{self.name} (a number)"
        return f"{self.name} ({len(self.levels):,} categories, against {self.levels[0]})"


class Covariates(NamedTuple):
    """The covariates of one margin."""

    codings: list[Coding]
    design: Floats  # a row for each assessor or item

    @classmethod
    def none(cls, n_entities: int) -> "Covariates":
        return cls([], np.empty((n_entities, 0)))

    def contrasts(self) -> tuple[list[str], Floats]:
        """The name of each effect, and the change in the design that it is the effect of."""
        found, first = dict[str, Floats](), 0
        for coding in self.codings:
            after = self.design.shape[1] - first - len(coding.centre)
            found |= {name: np.pad(row, (first, after)) for name, row in coding.contrasts().items()}
            first += len(coding.centre)
        return list(found), np.reshape(list(found.values()), (len(found), first))


class Designs(NamedTuple):
    assessors: Floats
    items: Floats


def encode(table: pd.DataFrame, entity: str) -> Covariates:
    """The covariates of a table that is indexed by name. A column of numbers has a numeric type."""
    codings, design = [], np.empty((len(table), 0))
    for name, values in table.items():
        _check_is_complete(values, entity)
        codings.append(coding := _coding(str(name), values, entity))
        design = np.hstack([design, coding.columns(values)])
        _check_is_new(design, codings, entity)
    return Covariates(codings, design)


def encode_like(table: pd.DataFrame, codings: Sequence[Coding], entity: str) -> Floats:
    """The design of new entities, under a fit's codings."""
    columns: list[Floats] = [np.empty((len(table), 0))]
    for coding in codings:
        if coding.name not in table:
            raise InputError(
                f"the fit has the covariate {coding.name!r}, and the new {entity}s have only "
                f"{abbreviated_list(map(repr, table))}"
            )
        _check_is_complete(values := table[coding.name], entity)
        if not coding.levels and not _is_numeric(values):
            raise InputError(f"the covariate {coding.name!r} is a number in the fit, and not here")
        columns.append(coding.columns(values))
    return np.hstack(columns)


def _helmert(n_levels: int) -> Floats:
    """Orthonormal contrasts, with a row for each level."""
    # Imported here, so that the refusal of a file does not wait for SciPy.
    from scipy.linalg import helmert

    return np.asarray(helmert(n_levels).T)


def as_category(values: pd.Series) -> pd.Series:
    """The values with their levels in order: a categorical's own, by number, or by alphabet."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values
    levels = values.dropna().drop_duplicates().astype(object)
    numbers = pd.to_numeric(levels, errors="coerce")
    order = np.argsort(np.array(numbers if numbers.notna().all() else levels.astype(str)))
    return values.astype(pd.CategoricalDtype(levels.iloc[order]))


def _is_numeric(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values))


def _as_levels(values: pd.Series) -> pd.Series:
    """The values as text, in which 2.0 is 2."""

    def text(value: Any) -> str:
        return re.sub(r"^(-?[0-9]+)\.0$", r"\1", str(value).strip())

    return values.astype(object).map(text)


def _check_is_complete(values: pd.Series, entity: str) -> None:
    is_missing = values.isna() | values.isin([np.inf, -np.inf])
    if is_missing.any():
        raise InputError(
            f"the covariate {values.name!r} is missing or infinite for {is_missing.sum():,} of the "
            f"{len(values):,} {entity}s: {abbreviated_list(values.index[is_missing])}. "
            "Fill it in, or leave it out"
        )


def _coding(name: str, values: pd.Series, entity: str) -> Coding:
    numbers = values.to_numpy(float) if _is_numeric(values) else None
    if values.nunique() < 2 or (numbers is not None and np.ptp(numbers) < 1e-13 * abs(numbers[0])):
        raise InputError(
            f"the covariate {name!r} is constant, so it explains nothing; leave it out"
        )
    if numbers is not None:
        return Coding(name, [], [float(numbers.mean())], float(numbers.std()))
    levels = _as_levels(as_category(values).sort_values()).unique().tolist()
    if len(levels) == len(values) > 2:
        raise InputError(f"the covariate {name!r} is another for every {entity}; leave it out")
    plain = Coding(name, levels, [0.0], 1.0)
    return plain._replace(centre=plain.columns(values).mean(axis=0).tolist())


def _check_is_new(design: Floats, codings: list[Coding], entity: str) -> None:
    """Refuse the last covariate if some mix of its columns is a mix of the others'."""
    columns = design / np.linalg.norm(design, axis=0)
    values, vectors = np.linalg.eigh(columns.T @ columns)
    if values[0] < _ROUNDING**2:
        names = np.repeat([one.name for one in codings], [len(one.centre) for one in codings])
        involved = dict.fromkeys(names[np.abs(vectors[:, 0]) > 1e-4].tolist())
        others = abbreviated_list([repr(name) for name in involved if name != codings[-1].name])
        raise InputError(
            f"among these {len(design):,} {entity}s, the covariate {codings[-1].name!r} is in "
            f"whole or part a copy of {others}, so their effects cannot be parted; leave one out"
        )
