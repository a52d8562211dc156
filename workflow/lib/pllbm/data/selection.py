"""Rankings made from others."""

from itertools import compress

import numpy as np

from pllbm.arrays import Mask
from pllbm.data.rankings import Rankings, pack, packed


def subset(data: Rankings, chosen: Mask) -> Rankings:
    own = packed(data)
    depths = np.diff(own.starts)
    kept = pack(own.ranked[np.repeat(chosen, depths)], depths[chosen], own.n_items)
    return Rankings(kept, data.items, compress(data.assessors, chosen))
