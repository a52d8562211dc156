"""The tree of assessors as the page shows it: each branch, and what sets it apart."""

from typing import NamedTuple

import numpy as np

from pllbm.data.rankings import Name
from pllbm.draws.view import Outline
from pllbm.draws.wording import equal_to_the_last, n_equal_beyond
from pllbm.numerics.arrays import Floats, Ints
from pllbm.report.make_up import Classes, MakeUp, Numbers
from pllbm.system.phrases import abbreviated_list

_MOST_LEAVES = 100
# The page opens with the tree unfolded into this many branches, or into its clusters if fewer.
_UNFOLDED = 12
_ITEMS_NAMED = 4
# A smaller ratio of strengths is not worth naming.
_LEAST_RATIO = 1.2


class Contrast(NamedTuple):
    item: Name
    ratio: float  # of its strength in the branch that favours it, to that in the other
    is_equal: bool  # to the one that is named before it
    n_equal: int  # how many that are not named equal it, if it is the last that is


class Branch(NamedTuple):
    name: str
    cluster: int  # its number, if it is exactly one cluster, and otherwise 0
    size: int
    support: float
    is_stable: bool
    higher: list[Contrast]  # than in its neighbour: the branch that it was split from
    lower: list[Contrast]
    favoured: list[Contrast]  # the higher ones among the better half of its own items
    make_up: list[MakeUp]
    is_unfolded: bool
    children: list["Branch"]


def root_branch(
    shown: Outline, items: list[Name], labels: list[Classes | Numbers], titles: list[str]
) -> Branch:
    tree, leaves = shown.assessors.tree, shown.assessors.leaves
    widths = np.bincount(leaves)
    sizes, starts, order = tree.totals(widths), tree.starts(widths), shown.assessors.order()
    means = tree.totals(shown.log_strengths * widths[:, None]) / sizes[:, None]
    cluster_sizes = np.bincount(shown.clusters)
    n_unfolded = min(_UNFOLDED, shown.clusters.max())

    def branch(node: int, neighbour: int) -> Branch:
        assessors = order[starts[node] : starts[node] + sizes[node]]
        clusters = np.unique(shown.clusters[assessors])
        is_cluster = cluster_sizes[clusters[0]] == len(assessors) and len(clusters) == 1
        # The root is the first join to be undone.
        turn, children = len(sizes) - node, []
        if turn < min(_MOST_LEAVES, tree.n_leaves):
            left, right = tree.children[node - tree.n_leaves]
            children = [branch(left, right), branch(right, left)]
        difference = means[node] - means[neighbour]
        is_liked = (means[node] > 0) & (means[node] >= np.median(means[node]))
        return Branch(
            titles[clusters[0] - 1] if is_cluster else _name(clusters),
            int(clusters[0]) if is_cluster else 0,
            len(assessors),
            float(shown.support[node]),
            bool(shown.assessors.is_firm[node]),
            _largest(difference, items),
            _largest(-difference, items),
            _largest(difference * is_liked, items),
            [column.make_up(assessors) for column in labels],
            turn < n_unfolded,
            children,
        )

    return branch(len(sizes) - 1, len(sizes) - 1)


def _name(clusters: Ints) -> str:
    if len(clusters) > 1:
        return f"Clusters {abbreviated_list(clusters, 6)}"
    return f"Part of cluster {clusters[0]}"


def _largest(differences: Floats, items: list[Name]) -> list[Contrast]:
    order = np.argsort(-differences, kind="stable")
    ratios, equal = (
        np.exp(np.minimum(differences[order], 700)),
        equal_to_the_last(differences[order]),
    )
    n_equal = n_equal_beyond(equal, _ITEMS_NAMED)
    return [
        Contrast(items[item], ratios[at], equal[at], n_equal * (at + 1 == _ITEMS_NAMED))
        for at, item in enumerate(order[:_ITEMS_NAMED])
        if ratios[at] >= _LEAST_RATIO
    ]
