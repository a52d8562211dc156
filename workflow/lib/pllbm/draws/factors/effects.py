"""The covariates' effects on the log-strengths, in the covariates' own units."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pllbm.data.rankings import Rankings, covariates
from pllbm.draws.worths.intervals import interval
from pllbm.model.families.factor import FactorState

COLUMNS = ["covariate", "item", "mean", "sd", "lower", "upper"]


def effects(data: Rankings, draws: Iterable[FactorState], reference: int | None) -> pd.DataFrame:
    """A row for each assessor covariate and item, and then one for each item covariate.

    An effect that all items share changes no ranking, so it is against one item, or their mean.
    """
    by_item, shared = map(np.array, zip(*((d.effects, d.item_effects) for d in draws), strict=True))
    by_item -= by_item.mean(axis=1, keepdims=True) if reference is None else by_item[:, [reference]]
    of_assessors, of_items = (margin.contrasts() for margin in covariates(data).values())
    items, no_item = np.array(data.items, object), np.full(1, None)
    parts = [(name, items, by_item @ change) for name, change in zip(*of_assessors, strict=True)]
    parts += [
        (name, no_item, shared @ change[:, None]) for name, change in zip(*of_items, strict=True)
    ]
    tables = [
        pd.DataFrame({"covariate": name, "item": pd.Series(names, dtype=object)} | interval(values))
        for name, names, values in parts
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)
