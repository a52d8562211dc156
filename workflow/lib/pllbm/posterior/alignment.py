"""Each draw's strengths, relabelled to match the estimated clusters and blocks.

Labels are arbitrary, so a cell can be averaged over draws only once they are matched. The method is
ECR (equivalence classes representatives): the paper's (S.16) and (S.17).
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from pllbm.diagnostics.recovery import contingency
from pllbm.draws.overlaps import group_shares
from pllbm.model.counted import are_known_equal
from pllbm.numerics.arrays import Floats, Ints
from pllbm.storage.chain_file import Chain, affordable_draws, spaced_draws

# Only a shape near 0.01 gives a log-strength beyond this, whose sums would overflow.
_LARGEST_LOG = 650.0


class Alignment:
    """The draws of these chains, matched to the clusters `w` and the blocks `x`.

    With `may_relabel`, ECR is used if enough draws have their numbers of groups: 100, or 10%.
    """

    def __init__(self, w: Ints, x: Ints, chains: list[Chain], may_relabel: bool = True):
        self.w, self.x, self._chains, self.may_relabel = w, x, chains, may_relabel
        self._exact = [
            np.flatnonzero(
                (c.traces["n_clusters"] == w.max() + 1) & (c.traces["n_blocks"] == x.max() + 1)
            )
            for c in chains
        ]
        self.n_exact = sum(map(len, self._exact))
        self.is_exact = may_relabel and self.n_exact >= min(100, sum(map(len, chains)) / 10)

    def log_strengths(self) -> Iterator[Floats]:
        """The draws that are relabelled, or else any, averaged over the entities of each cell."""
        most = affordable_draws(max(len(self.w), len(self.x)))
        match = ecr_matching if self.is_exact else group_shares
        rows, columns = (_cached_while_unchanged(match, pivot) for pivot in (self.w, self.x))
        if self.is_exact:
            for chain, indices in zip(self._chains, self._exact, strict=True):
                for draw in chain.block_draws(indices[:: -(-self.n_exact // most)], may_count=True):
                    yield draw.log_strengths[rows(draw.w)][:, columns(draw.x)]
        else:
            for draw in spaced_draws(self._chains, most):
                strengths = np.exp(draw.log_strengths.clip(-_LARGEST_LOG, _LARGEST_LOG))
                yield np.log(columns(draw.x) @ (rows(draw.w) @ strengths).T).T

    @cached_property
    def summary(self) -> tuple[Floats, Floats]:
        """Each cell's mean strength, and the probability that it exceeds one."""
        count, total, above = 0, np.zeros(()), np.zeros(())
        for matrix in self.log_strengths():
            total = total + np.exp(matrix.clip(max=_LARGEST_LOG))
            count, above = count + 1, above + (matrix > 0)
        return total / count, above / count


def ecr_matching(pivot: Ints, labels: Ints) -> Ints:
    """The drawn group for each of the pivot's, one to one, with the most entities in common."""
    if are_known_equal(pivot, labels):
        return np.arange(pivot.max() + 1)
    shared = contingency(pivot, labels)
    if len(set((favourites := shared.argmax(axis=1)).tolist())) == len(shared):
        return np.asarray(favourites)
    return np.asarray(scipy.optimize.linear_sum_assignment(shared, maximize=True)[1])


def _cached_while_unchanged(
    function: Callable[[Ints, Ints], Any], pivot: Ints
) -> Callable[[Ints], Any]:
    """`function` of the pivot and a draw, reused while the next draws are the same."""
    last: list[Any] = [None, None]

    def remembered(labels: Ints) -> Any:
        if not are_known_equal(last[0], labels):
            last[:] = labels, function(pivot, labels)
        return last[1]

    return remembered
