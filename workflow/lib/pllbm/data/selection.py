"""Rankings made from others."""

from itertools import compress

import numpy as np

from pllbm.numerics.arrays import Mask
from pllbm.data.packed import take
from pllbm.data.rankings import Rankings, origin, packed


def subset(data: Rankings, chosen: Mask) -> Rankings:
    kept = take(packed(data), np.flatnonzero(chosen))
    return Rankings(kept, data.items, compress(data.assessors, chosen), origin(data))
