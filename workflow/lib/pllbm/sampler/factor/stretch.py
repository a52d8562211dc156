"""Stretching the log-strengths together with their prior, which says how consistent assessors are.

Nearly consistent rankings say little of that, while each row's neighbours hold it fast.
"""

import numpy as np
from numpy.random import Generator

from pllbm.model.factor.passes import MEANS, chunks, of_chunk, scan
from pllbm.model.families.factor import ITEM_EFFECT_SD, FactorState, prior_variances
from pllbm.numerics.compiled import interpreted
from pllbm.numerics.slice_sampling import misses, narrowed, open_slice
from pllbm.sampler.factor.rows import Workspace
from pllbm.sampler.factor.typical import draw_variances

_SLICE_WIDTH = 0.4
# As Python, since handing a generator to a kernel costs more than these steps do.
_open_slice, _narrowed = interpreted(open_slice), interpreted(narrowed)
_misses = interpreted(misses)


def stretch(space: Workspace, state: FactorState, is_whole: bool, rng: Generator) -> FactorState:
    """Multiply every v by one factor, drawn by slice sampling. If `is_whole`, e, b and g follow.

    The blocks' typical covariance and its prior's variances follow too, and the clouds are summed
    out. So besides the likelihood, only the priors of those variances, of b and of g change.
    """
    prior = prior_variances(state.positions.shape[1])[1]
    follows = np.array([is_whole, True])
    variances = draw_variances(state.block_covariance, prior, rng)
    squares = (
        np.square(state.effects / state.effect_sds).sum()
        + np.square(state.item_effects / ITEM_EFFECT_SD).sum()
    )
    terms = state.assessor_terms.astype(np.float32)

    def stretched(log_factor: float) -> FactorState:
        of_rows, of_effects = (
            np.exp(log_factor * follows[prior.kinds]),
            np.exp(log_factor * is_whole),
        )
        return state._replace(
            item_rows=state.item_rows * of_rows,
            effects=state.effects * of_effects,
            item_effects=state.item_effects * of_effects,
            block_covariance=state.block_covariance * np.outer(of_rows, of_rows),
        )

    def log_density(log_factor: float) -> float:
        items, square = stretched(log_factor).item_terms.astype(np.float32), np.exp(2 * log_factor)
        total = -(2 * prior.shapes * log_factor + prior.scales / (variances * square)) @ follows
        total += is_whole * (log_jacobian(state, log_factor) - squares * square / 2)
        for chunk in chunks(space.data):
            logs = terms[chunk] @ items.T
            total += scan(of_chunk(space.data, chunk), logs, MEANS, space.times, logs[:0]).sum()
        return float(total)

    search = _open_slice(0.0, log_density(0.0), _SLICE_WIDTH, rng)
    while _misses(search, log_density(search.point)):
        search = _narrowed(search, rng)
    return stretched(search.point)


def log_jacobian(state: FactorState, log_factor: float) -> float:
    """The log of the volume by which b and g grow. The other rows' priors grow with them."""
    return (state.effects.size + state.item_effects.size) * log_factor
