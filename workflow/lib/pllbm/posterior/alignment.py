"""Each draw's strengths, relabelled to match the estimated clusters and blocks.

Labels are arbitrary, so a cell can be averaged over draws only once they are matched. The method is
ECR (equivalence classes representatives): the paper's (S.16) and (S.17).
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from pllbm.diagnostics.recovery import contingency
from pllbm.numerics.arrays import Floats, Ints
from pllbm.storage.chain_file import Chain, affordable_draws, spaced_draws

# Only a shape near 0.01 gives a log-strength beyond this, whose sums would overflow.
_LARGEST_LOG = 650.0


class AlignmentReference(NamedTuple):
    """The estimated partitions, and the draws of each chain that have their dimensions."""

    w: Ints
    x: Ints
    chains: list[Chain]
    exact: list[Ints]

    @property
    def n_exact(self) -> int:
        return sum(map(len, self.exact))

    @property
    def is_exact(self) -> bool:
        """Whether enough draws have these dimensions to stand for the posterior: 100, or 10%."""
        return self.n_exact >= min(100, sum(map(len, self.chains)) / 10)


def alignment_reference(w: Ints, x: Ints, chains: list[Chain]) -> AlignmentReference:
    exact: list[Ints] = [
        np.flatnonzero(
            (c.traces["n_clusters"] == w.max() + 1) & (c.traces["n_blocks"] == x.max() + 1)
        )
        for c in chains
    ]
    return AlignmentReference(w, x, chains, exact)


def aligned_log_strengths(reference: AlignmentReference) -> Iterator[Floats]:
    """The draws with the estimate's numbers of groups, relabelled by ECR.

    If they are too few, any draws: their strengths for assessors and items, averaged in each cell.
    """
    most = affordable_draws(max(len(reference.w), len(reference.x)))
    if reference.is_exact:
        rows, columns = (
            _cached_while_unchanged(ecr_matching, reference.w),
            _cached_while_unchanged(ecr_matching, reference.x),
        )
        for chain, indices in zip(reference.chains, reference.exact, strict=True):
            for draw in chain.draws(indices[:: -(-reference.n_exact // most)]):
                yield draw.log_strengths[rows(draw.w)][:, columns(draw.x)]
    else:
        rows, columns = (
            _cached_while_unchanged(group_shares, reference.w),
            _cached_while_unchanged(group_shares, reference.x),
        )
        for draw in spaced_draws(reference.chains, most):
            strengths = np.exp(draw.log_strengths.clip(-_LARGEST_LOG, _LARGEST_LOG))
            yield np.log(columns(draw.x) @ (rows(draw.w) @ strengths).T).T


def ecr_matching(pivot: Ints, labels: Ints) -> Ints:
    """The drawn group for each of the pivot's, one to one, with the most entities in common."""
    if np.array_equal(pivot, labels):
        return np.arange(pivot.max() + 1)
    return np.asarray(linear_sum_assignment(contingency(pivot, labels), maximize=True)[1])


def group_shares(pivot: Ints, labels: Ints) -> csr_array:
    """The share of each of the pivot's groups that lies in each drawn group."""
    return csr_array((1.0 / np.bincount(pivot)[pivot], (pivot, labels)))


def _cached_while_unchanged(
    function: Callable[[Ints, Ints], Any], pivot: Ints
) -> Callable[[Ints], Any]:
    """`function` of the pivot and a draw, reused while the next draws are the same."""
    last: list[Any] = [None, None]

    def remembered(labels: Ints) -> Any:
        if not np.array_equal(labels, last[0]):
            last[:] = labels, function(pivot, labels)
        return last[1]

    return remembered


def strength_summary(log_strengths: Iterable[Floats]) -> tuple[Floats, Floats]:
    """Each cell's mean strength, and the probability that it exceeds one."""
    count, total, above = 0, np.zeros(()), np.zeros(())
    for matrix in log_strengths:
        total = total + np.exp(matrix.clip(max=_LARGEST_LOG))
        count, above = count + 1, above + (matrix > 0)
    return total / count, above / count
