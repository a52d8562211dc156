"""Joining groups whose strengths do not differ.

Where shapes are learned, groups can be all but equal. The rankings then say nothing of who is in
which, and the drawn groups are only those of the prior.
"""

import numpy as np
from scipy.spatial.distance import cdist

from pllbm.draws.protocol import Draws
from pllbm.draws.worths.intervals import grouping_by, log_worths
from pllbm.numerics.arrays import Floats, Ints

# Two groups are alike if their mean log-strengths differ by less than this share of the variance
# about them, and if a typical log-strength differs between them by less than the second figure.
_LEAST_SIGNAL, _LEAST_DIFFERENCE = 0.5, 0.5
_DRAWS, _MOST_GROUPS = 100, 1000


def with_alike_joined(source: Draws, clusters: Ints) -> Ints:
    """The assessors' labels, with one label for the clusters that are alike."""
    sizes = np.bincount(clusters)
    if not 1 < len(sizes) <= _MOST_GROUPS:
        return clusters
    grouping, count = grouping_by(source, clusters, is_adjusted=True), 0
    means, squares = np.zeros((len(sizes), len(source.data.items))), np.zeros(len(sizes))
    for draw, shares in (grouping.means or grouping.draws)(_DRAWS):
        logs = log_worths(draw, shares)
        # What all clusters share in a draw is no doubt about their differences.
        logs -= sizes @ logs / len(clusters)
        means, squares, count = means + logs, squares + np.mean(logs**2, axis=1), count + 1
    return alike_groups(means / count, squares / count, sizes / len(clusters))[clusters]


def alike_groups(means: Floats, squares: Floats, weights: Floats) -> Ints:
    """Each group's number from 0, after the most alike pairs are joined until none is left.

    `means` has each group's mean log-strengths in a row, and `squares` the mean of their squares.
    """
    means, squares, weights = means.copy(), squares.copy(), weights.astype(float)
    numbers = np.arange(len(means))
    signal = cdist(means, means, "sqeuclidean") / means.shape[1]
    np.fill_diagonal(signal, np.inf)
    while True:
        variances = np.maximum(squares - np.mean(means**2, axis=1), 1e-12)
        noise = variances + variances[:, None]
        ratios = np.where(signal + noise < _LEAST_DIFFERENCE**2, signal / noise, np.inf)
        kept, joined = pair = list(divmod(int(ratios.argmin()), len(means)))
        if ratios[kept, joined] >= _LEAST_SIGNAL:
            return np.unique(numbers, return_inverse=True)[1]
        shares = weights[pair] / weights[pair].sum()
        means[kept], squares[kept] = shares @ means[pair], shares @ squares[pair]
        weights[kept], numbers[numbers == joined] = weights[pair].sum(), kept
        apart = np.mean((means - means[kept]) ** 2, axis=1)
        signal[kept] = signal[:, kept] = np.where(np.isinf(signal[kept]), np.inf, apart)
        signal[joined] = signal[:, joined] = np.inf
