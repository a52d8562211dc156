"""The rankings of a subset of the assessors."""

from itertools import compress

import numpy as np

from pllbm.data.packed import take_assessors
from pllbm.data.rankings import Rankings, covariates, origin, packed, with_covariates
from pllbm.numerics.arrays import Mask


def subset(data: Rankings, chosen: Mask) -> Rankings:
    kept = take_assessors(packed(data), np.flatnonzero(chosen))
    part = Rankings(kept, data.items, compress(data.assessors, chosen), origin(data))
    of_assessors, of_items = covariates(data).values()
    return with_covariates(
        part, of_assessors._replace(design=of_assessors.design[chosen]), of_items
    )
