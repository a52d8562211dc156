"""Whether there are enough members: do two halves of them give the same answer?"""

from typing import NamedTuple

import numpy as np

from pllbm.bootstrap.options import FEWEST_MEMBERS
from pllbm.bootstrap.placed import label_rows
from pllbm.bootstrap.trees.consensus_tree import consensus_trees
from pllbm.diagnostics.recovery import ari
from pllbm.draws.overlaps import distinct_partitions
from pllbm.draws.similarity import posterior_similarity
from pllbm.numerics.arrays import Floats, Ints
from pllbm.storage.member_file import Member

SURE = 0.95
LEAST_ARI, LEAST_SIMILARITY = 0.8, 0.9
# Pairs are compared among at most this many entities.
_MOST_COMPARED = 3000


class Halves(NamedTuple):
    groups: int
    ari: float  # of the two halves' cuts into that many groups
    sure_pairs: float  # in one half, on average
    in_other_half: float  # the mean similarity of those pairs
    status: str  # passed or failed, by the cuts or else the sure pairs; or unchecked


def compare_halves(
    members: list[Member], levels: dict[str, int], arbitrary: list[str]
) -> dict[str, Halves]:
    """Compare the halves' cuts of each margin in `levels`, unless the members are too few."""
    if len(members) < FEWEST_MEMBERS:
        return {}
    halves, found = (members[::2], members[1::2]), {}
    trees = [consensus_trees(half) for half in halves]
    for margin, n_groups in levels.items():
        cuts = [tree.cut(n_groups)[leaves] for tree, leaves in (both[margin] for both in trees)]
        sure = np.concatenate(sure_pairs(*(label_rows(half, margin) for half in halves)))
        agreement, in_other = np.nan, float(sure.mean()) if len(sure) else np.nan
        # Both halves would make these cuts alike, whatever their members found.
        if 1 < n_groups < len(cuts[0]) and margin not in arbitrary:
            agreement = ari(*cuts)
        # Where there is no cut, the sure pairs are all that is found.
        figure, least = (
            (in_other, LEAST_SIMILARITY) if np.isnan(agreement) else (agreement, LEAST_ARI)
        )
        status = "passed" if figure >= least else "failed" if figure < least else "unchecked"
        found[margin] = Halves(n_groups, agreement, len(sure) / 2, in_other, status)
    return found


def sure_pairs(one: Ints, other: Ints) -> list[Floats]:
    """For each of two sets of drawn labels, the similarity in the other of its sure pairs."""
    n_entities = one.shape[1]
    among = np.random.default_rng(0).permutation(n_entities)[:_MOST_COMPARED]
    is_pair = np.tri(len(among), k=-1, dtype=bool)
    first, second = (
        posterior_similarity(distinct_partitions([rows[:, among]], n_entities))[is_pair].astype("f")
        for rows in (one, other)
    )
    return [second[first >= SURE], first[second >= SURE]]
