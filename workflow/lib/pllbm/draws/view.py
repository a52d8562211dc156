"""What the report and its map show of a summary, whether of a fit or of an ensemble."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from pllbm.data.rankings import Rankings
from pllbm.draws.factors.summary import Factors
from pllbm.numerics.arrays import Floats, Ints, Mask
from pllbm.numerics.trees import Tree
from pllbm.storage.names import Kind


class MapSide(NamedTuple):
    """The assessors, or the items, along one side of the strength map."""

    tree: Tree
    leaves: Ints  # each entity's leaf
    is_firm: Mask  # for each node, whether it is drawn in black

    def order(self) -> Ints:
        """The entities, as they stand along the map."""
        return self.tree.order(self.leaves)


class Outline(NamedTuple):
    """The groups, trees and strengths of the map."""

    assessors: MapSide
    items: MapSide
    log_strengths: Floats  # the leaves of the assessors' tree, by items; each row has mean zero
    clusters: Ints  # of each assessor, from 1
    support: Floats  # of each node of the assessors' tree, or NaN

    def item_order(self) -> Ints:
        """The items along the map. In one leaf, they follow the row in which each is strongest."""
        rows = self.log_strengths[pd.unique(self.assessors.leaves[self.assessors.order()])]
        first = np.lexsort((rows.mean(axis=0) - rows.max(axis=0), rows.argmax(axis=0)))
        return np.asarray(first[self.items.tree.order(self.items.leaves[first])])


class Board(NamedTuple):
    """The leaderboard of all assessors, of a cluster or of a profile."""

    group: str  # "all", or such as "cluster 2"
    title: str
    worths: pd.DataFrame  # best first
    beats: pd.DataFrame  # among the best items, in that order
    leader: str  # whether the first is really ahead


class View(NamedTuple):
    kind: Kind
    data: Rankings
    outline: Callable[[], Outline]
    boards: Callable[[], list[Board]]
    sheets: Callable[[], dict[str, pd.DataFrame]]  # the workbook's tables
    factors: Factors | None
