"""The assessors that are held out of a fit, to score its predictions."""

from typing import Any

import numpy as np

from pllbm.data.rankings import Rankings
from pllbm.data.selection import subset
from pllbm.numerics.arrays import Mask


def held_out_mask(n_assessors: int, settings: dict[str, Any]) -> Mask:
    count = max(min(round(settings["share"] * n_assessors), n_assessors - 1), 1)
    return np.random.default_rng(settings["seed"]).permutation(n_assessors) < count


def fitted_part(data: Rankings, settings: dict[str, Any] | None) -> Rankings:
    return data if settings is None else subset(data, ~held_out_mask(len(data), settings))
