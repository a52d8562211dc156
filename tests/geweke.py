"""The joint-distribution test: from a draw of the prior and its data, an iteration keeps the prior.

Replicates are independent, so the mean change in any statistic has a plain z-score.
"""

from functools import cache

import numpy as np
from scipy.special import gammainc, gammaln

from pllbm.data.packed import pack
from pllbm.model.likelihood import log_likelihoods
from pllbm.model.prior import log_gnedin, strength_rate
from pllbm.model.simulate import gnedin_labels
from pllbm.sampler.moves.latent_times import empty_latent
from pllbm.sampler.options import checked_options
from pllbm.sampler.schedule import make_schedule

ASSESSORS, ITEMS, SHAPE, GAMMA = 14, 12, 1.5, 0.3
# A right sampler passes this limit in 999 of 1,000 runs with 10 statistics, and in 998 with 22.
Z_LIMIT = 3.9


@cache
def prior_of_the_count(n, gamma=GAMMA):
    """P(H = h) = psi(N, h) n! C(n - 1, h - 1) / h!"""
    h = np.arange(1, n + 1)
    log_psi = [log_gnedin(np.minimum(np.arange(n), k - 1), gamma) for k in h] - gammaln(n - h + 2)
    ways = gammaln(n + 1) + gammaln(n) - gammaln(h) - gammaln(n - h + 1) - gammaln(h + 1)
    return np.exp(log_psi + ways)


def draw_partition(n, rng):
    return gnedin_labels(n, 1 + rng.choice(n, p=prior_of_the_count(n)), rng).astype(np.int32)


def draw_shapes(count, rng):
    logs = rng.normal(np.log(5), 2, 50)
    return np.exp(logs[(logs > -2) & (logs < 9)][:count])


def draw_state(options, rng):
    w, x = draw_partition(ASSESSORS, rng), draw_partition(ITEMS, rng)
    shapes = draw_shapes(len(options.first_shapes), rng) if options.learns_shape else np.empty(0)
    return options.family.simulate(w, x, shapes[0] if len(shapes) else SHAPE, shapes, rng)


def draw_joint(options, rng, is_tied=False, absent=False, several=False):
    """With `several`, assessors give one, two and three rankings in turn."""
    state = draw_state(options, rng)
    (w, x, logs), each = state.as_block_model(), 1 + several * (np.arange(ASSESSORS) % 3)
    depths = 2 + np.arange(each.sum()) % 9
    orders = np.argsort(-logs[w.repeat(each)][:, x] - rng.gumbel(size=(len(depths), ITEMS)))
    listed = np.arange(ITEMS) < depths[:, None]
    seen = np.take_along_axis(rng.permuted(listed, axis=1), orders, 1) if absent else listed
    data = pack(orders[seen], depths, ITEMS)
    # Set after packing, so that each tie starts in its true order.
    tied = np.nonzero(listed)[1] % 3 > 0 if is_tied else data.tied
    return state, data._replace(tied=tied, absent=absent, firsts=np.append(0, each.cumsum()))


def statistics(state, data):
    values = [log_likelihoods(data, *state.as_block_model()).sum(), *np.log(state.shapes)]
    for labels in (state.w, state.x):
        sizes = np.bincount(labels)
        values += [np.log(len(sizes)), sizes.max(), (sizes == 1).sum(), labels[0] == labels[1]]
    a = state.shapes[0] if len(state.shapes) else SHAPE
    if not state.family.own:
        first = np.exp(state.log_strengths[state.w[0], state.x[0]])
        return np.array([*values, gammainc(a, first * strength_rate(a))])
    _, alpha, kappa = state.shapes
    local = state.item_log_strengths - state.log_effects - state.log_strengths[:, state.x]
    # Each of these is uniform under the prior.
    for places in (
        gammainc(a, np.exp(-state.log_strengths) * strength_rate(a)),
        gammainc(alpha, alpha * np.exp(local)),
        gammainc(kappa, kappa * np.exp(state.log_effects)),
    ):
        values += [places.mean(), np.mean((places - 0.5) ** 2)]
    return np.array(values)


def largest_z(step, replicates, change=lambda schedule: schedule, kind=(), **options):
    rng = np.random.default_rng(0)
    options = checked_options(**{"shape": SHAPE, "gamma_w": GAMMA, "gamma_x": GAMMA} | options)
    schedule = change(make_schedule(draw_joint(options, rng, *kind)[1], options))
    changes, tally = [], np.zeros((2, 2, 2), np.int64)
    for _ in range(replicates):
        state, data = draw_joint(options, rng, *kind)
        before = statistics(state, data)
        after = step(data, state, empty_latent(data), schedule, tally, rng)[0]
        changes.append(statistics(after, data) - before)
    z = np.mean(changes, axis=0) / np.std(changes, axis=0) * np.sqrt(replicates)
    print(f"largest |z| {np.abs(z).max():.1f}; accepted {tally[..., 1].tolist()}")
    return np.abs(z).max()


def split_merge_only(anchors, proposals):
    counts = {"assessor_proposals": proposals, "item_proposals": proposals}
    return {"sampler": "paper", "anchors": anchors, "assessor_sweeps": 0, "item_sweeps": 0} | counts
