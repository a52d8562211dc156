"""The covariates' effects on the log-strengths, in the covariates' own units."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from pllbm.data.rankings import Rankings, covariates
from pllbm.draws.worths.intervals import interval
from pllbm.model.families.factor import FactorState
from pllbm.numerics.arrays import Floats


def effects(data: Rankings, draws: Iterable[FactorState], reference: int | None) -> pd.DataFrame:
    """A row for each assessor covariate and item, and then one for each item covariate."""
    return effect_names(data).assign(**interval(effect_draws(data, draws, reference)))


def effect_names(data: Rankings) -> pd.DataFrame:
    of_assessors, of_items = (margin.contrasts()[0] for margin in covariates(data).values())
    pairs = [*product(of_assessors, data.items), *product(of_items, [None])]
    table = pd.DataFrame(pairs, columns=["covariate", "item"], dtype=object)
    return table.astype({"covariate": str})


def effect_draws(data: Rankings, draws: Iterable[FactorState], reference: int | None) -> Floats:
    """The effects, with a row for each draw, in the order of `effect_names`.

    An effect that all items share changes no ranking, so it is against one item, or their mean.
    """
    of_assessors, of_items = (margin.contrasts()[1] for margin in covariates(data).values())
    rows = []
    for draw in draws:
        base = draw.effects.mean(axis=0) if reference is None else draw.effects[reference]
        rows.append(np.append(of_assessors @ (draw.effects - base).T, of_items @ draw.item_effects))
    return np.array(rows)
