"""The factor family, in which assessors and items differ by degrees.

    log strength[l, i] = t[i] . g + e[i] + u[l] . v[i] + z[l] . b[i]
    u[l]               ~ Normal(the mean and covariance of its cluster)
    (e[i], v[i])       ~ Normal(the mean and covariance of its block)
    b[i, p]            ~ Normal(0, s[p]^2), where s[p] is 1, 2, 4, 8 or 16, at odds of 1 / s^2
    g[q]               ~ Normal(0, 2.5^2)

z and t are the standardised covariates of assessors and of items. `model/factor/clouds.py` has the
prior of a group's mean and covariance, given the margin's typical covariance:

    typical covariance ~ Wishart(D + 2 degrees of freedom, a diagonal mean)

That mean has one variance for all of u, one for e and one for all of v. Their priors are inverse
Gamma, as `prior_variances` gives them.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from pllbm.model.family import Family
from pllbm.model.parameters import BlockModel, Parameter
from pllbm.numerics.arrays import Floats, Ints

# Under a prior that is too narrow for it, an effect hides in the factors. So none is below one.
EFFECT_SDS = 2.0 ** np.arange(5)
ITEM_EFFECT_SD = 2.5
FURTHER_FREEDOM = 2


class Variances(NamedTuple):
    """The inverse Gamma priors of the variances that a margin's typical covariance centres on."""

    shapes: Floats
    scales: Floats
    kinds: Ints  # which of the variances each number of a row has

    @property
    def diagonal(self) -> Floats:
        return np.asarray(np.diag(self.scales[self.kinds]), float)


def prior_variances(n_factors: int) -> tuple[Variances, Variances]:
    """Those of u in a cluster, and of (e, v) in a block.

    u . v is expected to have variance one. The prior of e is wider, as the items' covariates may
    explain all of their levels, or none.
    """
    of_factors, scales = np.zeros(n_factors, int), np.array([0.25, 1 / max(n_factors, 1)])
    return (
        Variances(np.array([2.0]), np.ones(1), of_factors),
        Variances(np.array([1.0, 2.0]), scales, np.append(0, of_factors + 1)),
    )


class FactorState(NamedTuple):
    w: Ints
    x: Ints
    log_strengths: Floats  # the mean of each cluster with each block, which follows from the rest
    shapes: Floats  # none
    positions: Floats  # u
    item_rows: Floats  # e, and then v
    effects: Floats  # b
    item_effects: Floats  # g
    cluster_covariance: Floats  # the typical one
    block_covariance: Floats
    effect_sds: Floats  # s
    assessor_design: Floats  # z
    item_design: Floats  # t

    @property
    def family(self) -> Family:
        return FAMILY

    @property
    def assessor_terms(self) -> Floats:
        """Each assessor's 1, u and z. Times an item's terms, they give the log-strength."""
        return np.hstack([np.ones((len(self.w), 1)), self.positions, self.assessor_design])

    @property
    def item_terms(self) -> Floats:
        """Each item's level t . g + e, and its v and b."""
        terms = np.hstack([self.item_rows, self.effects])
        terms[:, 0] += self.item_design @ self.item_effects
        return terms

    def as_block_model(self) -> BlockModel:
        """Each cluster's mean log-strengths at the mean covariates, centred over the items."""
        items = self.item_terms[:, : self.item_rows.shape[1]]
        logs = items[:, 0] + group_means(self.positions, self.w) @ items[:, 1:].T
        x = np.arange(len(self.x), dtype=np.int32)
        return BlockModel(self.w, x, logs - logs.mean(axis=1, keepdims=True))

    def own_log_strengths(self, assessors: Ints) -> Floats:
        """These assessors' log-strengths with every item."""
        return np.asarray(self.assessor_terms[assessors] @ self.item_terms.T)

    def with_cell_means(self) -> "FactorState":
        """The state with the `log_strengths` that its rows give."""
        cells = group_means(self.as_block_model().log_strengths.T, self.x).T
        return self._replace(log_strengths=cells.copy())


def group_means(rows: Floats, labels: Ints) -> Floats:
    shares = csc_array((1 / np.bincount(labels)[labels], labels, np.arange(len(labels) + 1)))
    return np.asarray(shares @ rows)


FAMILY = Family(
    FactorState,
    own=(
        Parameter("positions", ("assessors", "factors")),
        Parameter("item_rows", ("items", "level_and_factors")),
        Parameter("effects", ("items", "assessor_columns")),
        Parameter("item_effects", ("item_columns",)),
        Parameter("cluster_covariance", ("factors", "factors")),
        Parameter("block_covariance", ("level_and_factors", "level_and_factors")),
        Parameter("effect_sds", ("assessor_columns",)),
        Parameter("assessor_design", ("assessors", "assessor_columns"), is_given=True),
        Parameter("item_design", ("items", "item_columns"), is_given=True),
    ),
    shapes={},
    samplers=("factor",),
    assessors_vary=True,
    items_vary=True,
    relative_cost=2,
    iterations=1000,
    unused_options=("shape", "sampler", "anchors", "kappa_s", "kappa_m", "split_cap"),
)
