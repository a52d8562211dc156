"""What a draw says of single assessors. Only in the factor model do those of a cluster differ."""

import numpy as np
from numpy.random import Generator

from pllbm.data.packed import PackedRankings
from pllbm.model.counted import group_sizes
from pllbm.model.every_cluster import log_joint_by_cluster
from pllbm.model.factor.clouds import draw_normals, draw_rows, fit_clouds, tally_rows
from pllbm.model.factor.passes import observed_fits
from pllbm.model.factor.placing import Placement, Placer
from pllbm.model.families.factor import FactorState
from pllbm.model.parameters import BlockModel, State
from pllbm.model.prior import gnedin_weights
from pllbm.model.ties import observed_log_likelihoods
from pllbm.numerics.arrays import Floats, Ints
from pllbm.sampler.options import Options
from pllbm.system.cores import blas_on_one_thread

# So many assessors of one draw of the factor model stand for a group of them.
SAMPLED_ASSESSORS = 16


def model_of(draw: State, assessors: Ints) -> BlockModel:
    """The log-strengths that these assessors' rankings follow. `w` has a row for each of them."""
    if isinstance(draw, FactorState):
        logs = draw.own_log_strengths(assessors)
        return BlockModel(np.arange(len(assessors)), np.arange(len(draw.x)), logs)
    w, x, logs = draw.as_block_model()
    return BlockModel(w[assessors], x, logs)


def log_likelihoods_of(
    data: PackedRankings, draw: State, assessors: Ints | slice = slice(None)
) -> Floats:
    """The log probability of the rankings of each assessor, who is that one of the draw's."""
    if isinstance(draw, FactorState):
        return observed_fits(data, draw.assessor_terms[assessors], draw.item_terms)
    w, x, logs = draw.as_block_model()
    logs = np.subtract(logs, logs.max(axis=1, keepdims=True), dtype=float)
    return observed_log_likelihoods(data, w[assessors], x, logs)


def place_new(
    new: PackedRankings,
    design: Floats,
    draw: State,
    options: Options,
    rng: Generator,
    allow_unseen: bool = True,
    independent: bool = False,
) -> Placement:
    """Each new assessor's log p(cluster, rankings | draw), and its position if it has one."""
    if isinstance(draw, FactorState):
        with blas_on_one_thread():
            placer = Placer(draw, _odds_of_clusters(draw, options, allow_unseen), rng, independent)
            return placer.place(new, design)
    (_, x, logs), shares = kinds_of_a_new_assessor(draw, options, rng, allow_unseen)
    with np.errstate(divide="ignore"):
        return Placement(log_joint_by_cluster(new, x, logs, np.log(shares)), design[:, :0])


def kinds_of_a_new_assessor(
    draw: State, options: Options, rng: Generator, allow_unseen: bool = True
) -> tuple[BlockModel, Floats]:
    """Rows of log-strengths that a new assessor may have, and the chance of each.

    They are the clusters and then an unseen one, or in the factor model a sample of assessors.
    """
    odds = _odds_of_clusters(draw, options, allow_unseen)
    if isinstance(draw, FactorState):
        every = np.arange(SAMPLED_ASSESSORS)
        return model_of(_with_new_assessors(draw, odds, rng), every), np.full(
            len(every), 1 / len(every)
        )
    assert draw.family.new_cluster, "a family of identical assessors must draw new clusters"
    w, x, seen = draw.as_block_model()
    unseen = draw.family.new_cluster(draw, options.shape_in(draw), rng)
    return BlockModel(w, x, np.vstack([seen, unseen])), odds / odds.sum()


def _odds_of_clusters(draw: State, options: Options, allow_unseen: bool) -> Floats:
    has_no_factors = isinstance(draw, FactorState) and draw.positions.size == 0
    odds = gnedin_weights(group_sizes(draw.w), options.gamma_w)
    odds[-1] *= options.moves_assessors and allow_unseen and not has_no_factors
    return odds


def _with_new_assessors(draw: FactorState, odds: Floats, rng: Generator) -> FactorState:
    """The draw with a sample from its clouds, who have the covariates of random fitted ones."""
    w = rng.choice(len(odds), SAMPLED_ASSESSORS, p=odds / odds.sum())
    clouds = fit_clouds(tally_rows(draw.positions, draw.w, 2), draw.cluster_covariance)
    positions = draw_rows(draw_normals(clouds, rng), w, rng)
    design = draw.assessor_design[rng.integers(len(draw.w), size=len(w))]
    return draw._replace(w=w, positions=positions, assessor_design=design)
