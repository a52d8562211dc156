"""Whether chains draw the same partitions. They can agree on the counts and yet not on these."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from pllbm.diagnostics.recovery import ari, contingency
from pllbm.model.counted import are_known_equal
from pllbm.numerics.arrays import Ints
from pllbm.numerics.compiled import kernel
from pllbm.sampler.options import Options
from pllbm.storage.chain_file import Chain, spaced_draws

_DRAWS, _SAMPLED_ASSESSORS = 60, 2000
# By chance, the ratio of between to within exceeds 1 by at most about a chi-square over _DRAWS.
RATIO_LIMIT = 1.2
# Hennig's (2007) line for a stable cluster, on the mean Jaccard index.
SUPPORTED = 0.75


class Distances(NamedTuple):
    """Means over pairs of draws. The variation of information, VI, is in bits."""

    vi_within: float
    vi_between: float
    ari_within: float
    ari_between: float
    status: str  # passed, failed or unchecked


def partition_distances(chains: list[Chain], options: Options) -> dict[str, Distances]:
    """How far apart the chains' partitions lie, for each margin that moves."""
    margins = (("assessors", "w", options.moves_assessors), ("items", "x", options.moves_items))
    return {
        name: distances([_compared_labels(chain, margin) for chain in chains])
        for name, margin, moves in margins
        if moves
    }


def distances(chains: list[Ints]) -> Distances:
    """The distances of the two chains that lie furthest beyond their spreads. A row is a draw."""
    n_draws = len(chains[0])
    if len(chains) < 2 or n_draws < 2:
        return Distances(np.nan, np.nan, np.nan, np.nan, "unchecked")
    spreads = [_mean_vi(draws, draws) * n_draws / (n_draws - 1) for draws in chains]
    pairs = [
        ((spreads[a] + spreads[b]) / 2, _mean_vi(chains[a], chains[b]), chains[a], chains[b])
        for a, b in combinations(range(len(chains)), 2)
    ]
    within, between, one, other = max(pairs, key=lambda pair: pair[1] - RATIO_LIMIT * pair[0])
    alike = [
        ari(*two)
        for draws in (one, other)
        for two in zip(draws, draws[n_draws // 2 :], strict=False)
    ]
    across = [ari(*two) for two in zip(one, other, strict=True)]
    status = "failed" if between > RATIO_LIMIT * within + 1e-9 else "passed"
    return Distances(within, between, float(np.mean(alike)), float(np.mean(across)), status)


def group_agreement(
    estimate: Ints, chains: list[Chain], margin: str, may_join: bool = False
) -> pd.DataFrame:
    """For each estimated group and chain, the mean Jaccard index of its best match in a draw.

    With `may_join`, the drawn groups that lie mostly in one estimated group count as one.
    """
    sizes, columns = np.bincount(estimate), {}
    for number, chain in enumerate(chains):
        matches = []
        for labels in _spaced_labels(chain, margin):
            if are_known_equal(estimate, labels):
                matches.append(np.ones(len(sizes)))
                continue
            shared = contingency(estimate, labels)
            if may_join:
                shared = _joined(shared)
            matches.append((shared / (sizes[:, None] + shared.sum(axis=0) - shared)).max(axis=1))
        columns[f"chain_{number}"] = np.mean(matches, axis=0)
    table = pd.DataFrame(columns, pd.RangeIndex(1, len(sizes) + 1))
    table["every_chain"] = table.min(axis=1) >= SUPPORTED
    table.insert(0, "size", sizes)
    return table


def _joined(shared: Ints) -> Ints:
    """A contingency table whose columns are summed by the row that holds most of each."""
    joined = np.zeros((len(shared),) * 2, np.int64)
    np.add.at(joined, shared.argmax(axis=0), shared.T)
    return joined.T


def _spaced_labels(chain: Chain, margin: str) -> list[Ints]:
    return [getattr(draw, margin) for draw in spaced_draws([chain], _DRAWS)]


def _compared_labels(chain: Chain, margin: str) -> Ints:
    """A row for each of some draws. Of counted assessors, it has the same sample in every chain."""
    rows = _spaced_labels(chain, margin)
    if margin == "w" and chain.kinds:
        sample = np.random.default_rng(0).choice(len(rows[0]), _SAMPLED_ASSESSORS, replace=False)
        rows = [row[sample] for row in rows]
    return np.array(rows)


def _mean_vi(one: Ints, other: Ints) -> float:
    entropies = [_joint_entropy(row, row) for draws in (one, other) for row in draws]
    joint = np.mean([_joint_entropy(a, b) for a in one for b in other])
    return max(2 * float(joint - np.mean(entropies)), 0.0)


@kernel
def _joint_entropy(one: Ints, other: Ints) -> float:
    cells = np.zeros((one.max() + 1, other.max() + 1))
    for entity in range(len(one)):
        cells[one[entity], other[entity]] += 1.0
    entropy = 0.0
    for count in cells.flat:
        if count > 0.0:
            entropy += count / len(one) * math.log2(len(one) / count)
    return entropy
