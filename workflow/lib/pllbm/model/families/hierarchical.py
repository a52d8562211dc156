"""The hierarchical family, in which items vary about their block.

    strength[c, i] = effect[i] * local[c, i]
    local[c, i]    ~ Gamma(alpha, alpha * rho[c, x[i]])
    rho[c, k]      ~ Gamma(a, b), where b = exp(digamma(a))
    effect[i]      ~ Gamma(kappa, kappa)

A cell is one block in one cluster. Its rate is rho, and its strength is 1 / rho.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.model.family import Family
from pllbm.model.parameters import BlockModel, Parameter
from pllbm.model.prior import draw_log_gammas, strength_rate
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel
from pllbm.numerics.exponential import vector_exp
from pllbm.numerics.logarithm import vector_log


class Shapes(NamedTuple):
    a: float
    alpha: float
    kappa: float


class HierarchicalState(NamedTuple):
    w: Ints
    x: Ints
    log_strengths: Floats  # -log rho
    shapes: Floats  # as in `Shapes`
    log_effects: Floats
    item_log_strengths: Floats

    @property
    def family(self) -> Family:
        return FAMILY

    def as_block_model(self) -> BlockModel:
        return BlockModel(self.w, np.arange(len(self.x), dtype=np.int32), self.item_log_strengths)


@inner_kernel
def log_effect_prior(log_effect: float, kappa: float) -> float:
    """The log density of an effect's log, less what depends on kappa alone."""
    return kappa * (log_effect - vector_exp(log_effect))


@inner_kernel
def log_item_likelihood(counts: Floats, expected: Floats, log_effect: float, alpha: float) -> float:
    """The log-likelihood of an item's effect, with `local` integrated out.

    Given the latent times, the item's count n in each cluster is negative binomial. With m for the
    effect times `expected`, which is exposure / rho, its likelihood is in proportion to

        effect^n / (1 + m / alpha)^(alpha + n).
    """
    factor, total = vector_exp(log_effect) / alpha, 0.0
    for c in range(len(counts)):
        total += counts[c] * log_effect - (alpha + counts[c]) * vector_log(
            1.0 + factor * expected[c]
        )
    return total


def _simulate(w: Ints, x: Ints, a: float, shapes: Floats, rng: Generator) -> HierarchicalState:
    _, alpha, kappa = shapes
    rates = rng.gamma(a, 1 / strength_rate(a), (w.max() + 1, x.max() + 1))
    effects = rng.gamma(kappa, 1 / kappa, len(x))
    strengths = effects * rng.gamma(alpha, 1 / (alpha * rates[:, x]))
    logs = np.log(strengths, order="C")
    return HierarchicalState(w, x, -np.log(rates), shapes, np.log(effects), logs)


def _new_cluster(state: HierarchicalState, a: float, rng: Generator) -> Floats:
    log_rates = draw_log_gammas(a, state.log_strengths.shape[1], rng)
    log_locals = draw_log_gammas(Shapes(*state.shapes).alpha, len(state.x), rng)
    return np.asarray(state.log_effects + log_locals - log_rates[state.x])


FAMILY = Family(
    HierarchicalState,
    own=(
        Parameter("log_effects", ("items",)),
        Parameter("item_log_strengths", ("clusters", "items"), is_log_strength=True),
    ),
    shapes={
        "shape": "for the blocks",
        "local_shape": "for departures in one cluster",
        "effect_shape": "for departures in all",
    },
    simulate=_simulate,
    new_cluster=_new_cluster,
    samplers=("hierarchical",),
    items_vary=True,
    sweep_opens_clusters=False,
    # It finds several times as many clusters as the paper's model.
    relative_cost=4,
    unused_options=("shape",),
)
