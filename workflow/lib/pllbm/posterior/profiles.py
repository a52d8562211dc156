"""What is known where clusters overlap: the kinds of taste, or profiles, and their shares.

A drawn cluster's strengths can be sharp although nobody is surely in it. So the draws' clusters are
matched by their strengths, by weighted k-means (Frühwirth-Schnatter, 2011), and not by members.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy.special import softmax

from pllbm.data.packed import PackedRankings, take_assessors
from pllbm.data.rankings import Name
from pllbm.draws.alike import alike_groups
from pllbm.model.counted import group_sizes
from pllbm.model.every_cluster import log_likelihoods_by_cluster
from pllbm.model.parameters import BlockModel, State
from pllbm.numerics.arrays import Floats, Ints

OVERLAP_DRAWS = 20
_SAMPLED_ASSESSORS = 100
# An assessor can be assigned if one cluster has this probability.
_SURE = 0.8
_LEAST_DRAWS, _MOST_DRAWS, _MOST_VALUES = 20, 400, 2_000_000
_STARTS, _MOST_STEPS = 8, 30
# Items this far below a cluster's best are all but never chosen, and do not tell clusters apart.
_DEEPEST_LOG = -10.0


def assignable_share(data: PackedRankings, draws: Iterable[State]) -> float:
    """The share of assessors who could be assigned if a draw's strengths and sizes were known."""
    rng, shares = np.random.default_rng(0), []
    for draw in draws:
        w, x, log_strengths = draw.as_block_model()
        sample = take_assessors(data, rng.integers(len(w), size=_SAMPLED_ASSESSORS))
        fits = log_likelihoods_by_cluster(sample, x, log_strengths).T + np.log(group_sizes(w))
        shares.append(np.mean(softmax(fits, axis=1).max(axis=1) >= _SURE))
    return float(np.mean(shares))


def affordable_profile_draws(n_profiles: int, n_items: int) -> int:
    return min(max(_MOST_VALUES // (n_profiles * n_items), _LEAST_DRAWS), _MOST_DRAWS)


class Profiles:
    """The drawn clusters, each matched to a profile. Profiles are in order of their shares."""

    def __init__(self, draws: list[State], n_profiles: int):
        models = [draw.as_block_model() for draw in draws]
        self._draws, self._logs = draws, np.vstack([one.log_strengths[:, one.x] for one in models])
        self._weights = np.concatenate([group_sizes(one.w) / len(one.w) for one in models])
        self._of_draw = np.repeat(np.arange(len(models)), [len(m.log_strengths) for m in models])
        points = np.maximum(self._logs - self._logs.max(axis=1, keepdims=True), _DEEPEST_LOG)
        points -= points.mean(axis=1, keepdims=True)
        nearest = _matched(points, self._weights, self._of_draw, n_profiles)
        self._nearest = self._with_alike_joined(points, nearest)
        # In each draw, a profile has the summed shares of the clusters that lie nearest to it.
        self._shares = np.zeros((len(models), self._nearest.max() + 1))
        np.add.at(self._shares, (self._of_draw, self._nearest), self._weights)
        self._order = np.argsort(-self._shares.mean(axis=0), kind="stable")

    def __len__(self) -> int:
        return len(self._order)

    @property
    def are_several(self) -> bool:
        """Whether most draws have at least two profiles of more than one assessor."""
        usual_sizes = np.median(self._shares, axis=0) * len(self._draws[0].w)
        return bool(np.sum(usual_sizes > 1.5) > 1)

    def _with_alike_joined(self, points: Floats, nearest: Ints) -> Ints:
        # What all clusters share in a draw is no doubt about their differences.
        points = points - _weighted_means(points, self._weights, self._of_draw)[self._of_draw]
        means = _weighted_means(points, self._weights, nearest)
        squares = _weighted_means(points**2, self._weights, nearest).mean(axis=1)
        shares = np.bincount(nearest, self._weights).astype(float)
        return alike_groups(means, squares, shares)[nearest]

    def table(self, items: list[Name]) -> pd.DataFrame:
        # A mean of the worths themselves would be swamped by rare draws.
        worths = softmax(_weighted_means(self._logs, self._weights, self._nearest), axis=1)
        tables = [
            pd.DataFrame(
                {
                    "profile": number,
                    "share": self._shares[:, found].mean(),
                    "share_low": np.quantile(self._shares[:, found], 0.05),
                    "share_high": np.quantile(self._shares[:, found], 0.95),
                    "rank": np.arange(len(items)) + 1,
                    "item": [items[item] for item in np.argsort(-worths[found], kind="stable")],
                    "worth": np.sort(worths[found])[::-1],
                }
            )
            for number, found in enumerate(self._order, start=1)
        ]
        return pd.concat(tables, ignore_index=True)

    def with_shares(self, _most: int) -> Iterator[tuple[BlockModel, Floats]]:
        """Every matched draw, with the share of each profile that lies in each of its clusters."""
        for number, draw in enumerate(self._draws):
            is_own = self._of_draw == number
            parts = (self._nearest[is_own] == self._order[:, None]) * self._weights[is_own]
            yield (
                draw.as_block_model(),
                parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300),
            )


def _matched(points: Floats, weights: Floats, of_draw: Ints, n_profiles: int) -> Ints:
    """Each point's profile, by the best of a few runs from draws with about so many clusters."""
    gaps = np.abs(np.bincount(of_draw) - n_profiles)
    candidates = np.flatnonzero(gaps == gaps.min())
    starts = candidates[:: -(-len(candidates) // _STARTS)]
    runs = [_k_means(points, weights, points[of_draw == start]) for start in starts]
    return min(runs, key=lambda run: run[0])[1]


def _k_means(points: Floats, weights: Floats, centres: Floats) -> tuple[float, Ints]:
    """The loss, up to a constant, and each point's centre. A centre with no point is dropped."""
    nearest = np.empty(0, int)
    for _ in range(_MOST_STEPS):
        distances = (centres**2).sum(axis=1) - 2 * points @ centres.T
        nearest, earlier = np.unique(distances.argmin(axis=1), return_inverse=True)[1], nearest
        if np.array_equal(nearest, earlier):
            break
        centres = _weighted_means(points, weights, nearest)
    return float(weights @ distances.min(axis=1)), nearest


def _weighted_means(rows: Floats, weights: Floats, groups: Ints) -> Floats:
    members = (groups == np.arange(groups.max() + 1)[:, None]) * weights
    return np.asarray(members @ rows / members.sum(axis=1, keepdims=True))
