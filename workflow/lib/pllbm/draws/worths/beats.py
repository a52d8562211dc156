"""The chance that an assessor puts one item above another: s_i / (s_i + s_j), on average."""

from collections.abc import Iterator

import numpy as np

from pllbm.draws.individuals import SAMPLED_ASSESSORS, kinds_of_a_new_assessor
from pllbm.draws.protocol import PREDICTING_DRAWS, Draws
from pllbm.draws.worths.intervals import Grouping
from pllbm.model.likelihood import LEAST_LOG_STRENGTH
from pllbm.model.parameters import BlockModel
from pllbm.numerics.arrays import Floats, Ints

# The draws together visit about this many pairs of items. A cluster costs some pairs more.
_MOST_PAIRS, _PAIRS_A_CLUSTER, _LEAST_DRAWS = 100_000_000, 3000, 20


def beats_for_a_new_assessor(source: Draws, items: Ints) -> Floats:
    """The chances among these items, for an assessor of any cluster, or of an unseen one."""
    rng = np.random.default_rng(source.options.seed)

    def weighted() -> Iterator[tuple[BlockModel, Floats]]:
        for draw in source.whole(_affordable(source, 1, len(items)))[1]:
            model, shares = kinds_of_a_new_assessor(draw, source.options, rng)
            yield model, shares[None]

    return _mean_chances(weighted(), [items])[0]


def beats_in_groups(source: Draws, grouping: Grouping, items: list[Ints]) -> list[Floats]:
    """The chances in each of the first groups, among the items that are listed for it."""
    draws = grouping.draws(_affordable(source, len(items), len(items[0])))
    return _mean_chances(draws, items)


def _affordable(source: Draws, n_groups: int, n_items: int) -> int:
    n_clusters = len(next(source.far_apart()).log_strengths)
    if source.options.family.assessors_vary:
        n_clusters = n_groups * SAMPLED_ASSESSORS // 2
    pairs = 2 * max(n_groups, n_clusters) * (n_items**2 + _PAIRS_A_CLUSTER)
    return min(max(_MOST_PAIRS // pairs, _LEAST_DRAWS), PREDICTING_DRAWS)


def _mean_chances(draws: Iterator[tuple[BlockModel, Floats]], items: list[Ints]) -> list[Floats]:
    totals, weights = [np.zeros((len(of_group),) * 2) for of_group in items], np.zeros(len(items))
    for (_, x, logs), shares in draws:
        logs = np.subtract(logs, logs.max(axis=1, keepdims=True), dtype=float)
        strengths = np.exp(logs.clip(min=LEAST_LOG_STRENGTH))
        for group, cluster in np.argwhere(shares[: len(items)]).tolist():
            own = strengths[cluster, x[items[group]]]
            totals[group] += (shares[group, cluster] * own)[:, None] / (own[:, None] + own)
        weights += shares[: len(items)].sum(axis=1)
    # A rare profile may be in none of the draws.
    with np.errstate(invalid="ignore"):
        return [total / weight for total, weight in zip(totals, weights, strict=True)]
