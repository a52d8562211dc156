"""The factor model's prior and rankings, written apart from the package with SciPy."""

import numpy as np
import pandas as pd
from scipy.stats import invwishart, wishart

import pllbm
from geweke import prior_of_the_count
from pllbm.data.packed import pack
from pllbm.model.factor.clouds import Normals
from pllbm.model.families.factor import FactorState
from pllbm.model.simulate import gnedin_labels


def draw_labels(n, rng, gamma):
    return gnedin_labels(n, 1 + rng.choice(n, p=prior_of_the_count(n, gamma)), rng).astype(np.int32)


def draw_margin(labels, variances, rng):
    """The rows, the typical covariance and each group's normal."""
    size, n_groups = len(variances), labels.max() + 1
    if size == 0:
        nothing = Normals(np.empty((n_groups, 0)), np.empty((n_groups, 0, 0)))
        return np.empty((len(labels), 0)), np.empty((0, 0)), nothing
    typical = np.atleast_2d(
        wishart.rvs(size + 2, np.diag(variances) / (size + 2), random_state=rng)
    )
    spreads = invwishart.rvs(size + 6, 5 * typical, n_groups, rng).reshape(n_groups, size, size)
    roots = np.linalg.cholesky(spreads)
    means = (roots @ rng.standard_normal((n_groups, size, 1)))[..., 0] / np.sqrt(0.1)
    rows = means[labels] + (roots[labels] @ rng.standard_normal((len(labels), size, 1)))[..., 0]
    return rows, typical, Normals(means, np.linalg.inv(spreads))


def draw_state(z, t, n_factors, rng, gamma=0.5):
    """A draw of the prior for these covariates, and the normals of its clusters and blocks."""
    w = draw_labels(len(z), rng, gamma) * np.int32(n_factors > 0)
    x = draw_labels(len(t), rng, gamma)
    of_u, of_e, of_v = np.array([1, 0.25, 1 / max(n_factors, 1)]) / rng.gamma([2, 1, 2])
    u, of_clusters, clusters = draw_margin(w, [of_u] * n_factors, rng)
    rows, of_blocks, blocks = draw_margin(x, [of_e] + [of_v] * n_factors, rng)
    sds = 2.0 ** rng.choice(5, z.shape[1], p=np.array([256, 64, 16, 4, 1]) / 341)
    b, g = rng.normal(0, sds, (len(t), z.shape[1])), rng.normal(0, 2.5, t.shape[1])
    state = FactorState(
        w, x, np.zeros((1, 1)), np.empty(0), u, rows, b, g, of_clusters, of_blocks, sds, z, t
    )
    return state.with_cell_means(), clusters, blocks


def log_strengths(state):
    levels = state.item_design @ state.item_effects + state.item_rows[:, 0]
    tastes = state.positions @ state.item_rows[:, 1:].T
    return levels + tastes + state.assessor_design @ state.effects.T


def draw_packed(logs, rng, is_tied=False, absent=False, several=False):
    """Rankings of many depths. With `several`, assessors give one, two and three in turn."""
    n_items, each = logs.shape[1], 1 + several * (np.arange(len(logs)) % 3)
    depths = 2 + np.arange(each.sum()) % (n_items - 1)
    orders = np.argsort(-logs.repeat(each, axis=0) - rng.gumbel(size=(len(depths), n_items)))
    listed = np.arange(n_items) < depths[:, None]
    seen = np.take_along_axis(rng.permuted(listed, axis=1), orders, 1) if absent else listed
    data = pack(orders[seen], depths, n_items)
    # Set after packing, so that each tie starts in its true order.
    tied = np.nonzero(listed)[1] % 3 > 0 if is_tied else data.tied
    return data._replace(tied=tied, absent=absent, firsts=np.append(0, each.cumsum()))


def draw_rankings(logs, rng, each=1):
    """Complete rankings of items i0, i1, ... by assessors a0, a1, ..."""
    orders = np.argsort(
        -logs.repeat(each, axis=0) - rng.gumbel(size=(each * len(logs), logs.shape[1]))
    )
    items, assessors = names("i", logs.shape[1]), np.repeat(names("a", len(logs)), each)
    return pllbm.Rankings.from_orderings(np.array(items)[orders], items, assessors=assessors)


def names(letter, count):
    return [f"{letter}{number}" for number in range(count)]


def ordinary_state(z, t, n_factors, rng):
    """Three clusters and two blocks of ordinary spread, as the prior also allows extreme ones."""
    state = draw_state(z, t, n_factors, rng)[0]
    w, x = (rng.integers(count, size=len(d), dtype=np.int32) for count, d in ((3, z), (2, t)))
    u = rng.normal(0, 1, (3, n_factors))[w] + rng.normal(0, 0.5, state.positions.shape)
    rows = rng.normal(0, 0.5, (2, 1 + n_factors))[x] + rng.normal(0, 0.5, state.item_rows.shape)
    effects = {
        "effects": state.effects / state.effect_sds / 2,
        "item_effects": state.item_effects / 4,
    }
    return (state._replace(w=w, x=x, positions=u, item_rows=rows, **effects),)


def covered(n_sets, seed, draw=ordinary_state, n_assessors=100, n_items=20, **options):
    """Whether each 95% interval holds the truth, over data sets that are drawn from the model."""
    rng, found = np.random.default_rng(seed), []
    for number in range(n_sets):
        z, t = (rng.standard_normal((n, 1)) for n in (n_assessors, n_items))
        z, t = ((column - column.mean()) / column.std() for column in (z, t))
        state = draw(z, t, 2, rng)[0]
        logs = log_strengths(state)
        fit = pllbm.fit(
            draw_rankings(logs, rng),
            "factor",
            assessor_covariates=pd.DataFrame({"age": 40 + 10 * z[:, 0]}, names("a", n_assessors)),
            item_covariates=pd.DataFrame({"dose": t[:, 0] / 4}, names("i", n_items)),
            seed=seed,
            progress=False,
            **options,
        )
        effects = np.append((state.effects - state.effects.mean()) / 10, 4 * state.item_effects)
        for kind, table, truth in (
            ("effects", fit.effects(), effects),
            ("worths", fit.worths(), logs.mean(axis=0) - logs.mean()),
        ):
            inside = (table["lower"] <= truth) & (truth <= table["upper"])
            found.append({"set": number, "kind": kind, "covered": inside.mean()})
    return pd.DataFrame(found)
