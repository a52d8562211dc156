"""The joint-distribution test: from a draw of the prior and its data, an iteration keeps the prior.

Replicates are independent, so the mean change in any statistic has a plain z-score.
"""

import numpy as np
import pytest
from scipy.special import gammaln
from scipy.stats import gamma as gamma_law

from pllbm.data.packed import pack
from pllbm.model.likelihood import log_likelihoods
from pllbm.model.prior import log_gnedin, strength_rate
from pllbm.model.simulate import gnedin_labels
from pllbm.numerics.compiled import interpreted
from pllbm.sampler.iteration import iterate, move_margin
from pllbm.sampler.moves.birth_death import birth_death, reallocate
from pllbm.sampler.moves.latent_times import empty_latent
from pllbm.sampler.moves.split_merge.merge_pairs import MergeWeights
from pllbm.sampler.moves.split_merge.proposal import split_merge, split_merge_proposals
from pllbm.sampler.moves.split_merge.scan import restricted_scan
from pllbm.sampler.option_table import ANCHORS
from pllbm.sampler.options import checked_options
from pllbm.sampler.schedule import State, make_schedule
from support import births_only

ASSESSORS, ITEMS, SHAPE, GAMMA = 14, 12, 1.5, 0.3
DEPTHS = 2 + np.arange(ASSESSORS) % 9
# With 10 statistics, a right sampler passes this limit in 999 of 1,000 runs.
Z_LIMIT = 3.9


def prior_of_the_count(n):
    """P(H = h) = psi(N, h) n! C(n - 1, h - 1) / h!"""
    h = np.arange(1, n + 1)
    log_psi = [log_gnedin(np.minimum(np.arange(n), k - 1), GAMMA) for k in h] - gammaln(n - h + 2)
    ways = gammaln(n + 1) + gammaln(n) - gammaln(h) - gammaln(n - h + 1) - gammaln(h + 1)
    return np.exp(log_psi + ways)


COUNT_PRIORS = {n: prior_of_the_count(n) for n in (ASSESSORS, ITEMS)}


def draw_partition(n, rng):
    return gnedin_labels(n, 1 + rng.choice(n, p=COUNT_PRIORS[n]), rng).astype(np.int32)


def draw_joint(rng, is_tied=False, absent=False):
    w, x = draw_partition(ASSESSORS, rng), draw_partition(ITEMS, rng)
    logs = np.log(rng.gamma(SHAPE, 1 / strength_rate(SHAPE), (w.max() + 1, x.max() + 1)))
    orders = np.argsort(-logs[w][:, x] - rng.gumbel(size=(ASSESSORS, ITEMS)))
    listed = np.arange(ITEMS) < DEPTHS[:, None]
    seen = np.take_along_axis(rng.permuted(listed, axis=1), orders, 1) if absent else listed
    data = pack(orders[seen], DEPTHS, ITEMS)
    # Set after packing, so that each tie starts in its true order.
    tied = np.nonzero(listed)[1] % 3 > 0 if is_tied else data.tied
    return State(w, x, logs), data._replace(tied=tied, absent=absent)


def statistics(state, data):
    first = gamma_law.cdf(
        np.exp(state.log_strengths[state.w[0], state.x[0]]) * strength_rate(SHAPE), SHAPE
    )
    values = [log_likelihoods(data, *state).sum(), first]
    for labels in (state.w, state.x):
        sizes = np.bincount(labels)
        values += [np.log(len(sizes)), sizes.max(), (sizes == 1).sum(), labels[0] == labels[1]]
    return np.array(values)


def largest_z(step, replicates, change=lambda schedule: schedule, kind=(), **options):
    rng = np.random.default_rng(0)
    options = checked_options(shape=SHAPE, gamma_w=GAMMA, gamma_x=GAMMA, **options)
    schedule = change(make_schedule(draw_joint(rng)[1], options))
    changes, tally = [], np.zeros((2, 2, 2), np.int64)
    for _ in range(replicates):
        state, data = draw_joint(rng, *kind)
        before = statistics(state, data)
        after = step(data, state, empty_latent(data), schedule, tally, rng)[0]
        changes.append(statistics(after, data) - before)
    z = np.mean(changes, axis=0) / np.std(changes, axis=0) * np.sqrt(replicates)
    print(f"largest |z| {np.abs(z).max():.1f}; accepted {tally[..., 1].tolist()}")
    return np.abs(z).max()


def split_merge_only(anchors, proposals):
    counts = {"assessor_proposals": proposals, "item_proposals": proposals}
    return {"sampler": "paper", "anchors": anchors, "assessor_sweeps": 0, "item_sweeps": 0} | counts


@pytest.mark.parametrize("sampler", ["paper", "default"])
def test_an_iteration_keeps_the_joint_distribution(sampler):
    assert largest_z(iterate, 5000, sampler=sampler) < Z_LIMIT


@pytest.mark.parametrize("anchors", ANCHORS)
def test_split_merge_keeps_the_joint_distribution(anchors):
    assert largest_z(iterate, 5000, **split_merge_only(anchors, 30)) < Z_LIMIT


def test_merges_among_many_groups_keep_the_joint_distribution():
    def listing_few(schedule):
        rule = schedule.items.anchors._replace(merge=MergeWeights(0.5, 3))
        assessors, items = (moves._replace(anchors=rule) for moves in schedule[:2])
        return schedule._replace(assessors=assessors, items=items)

    assert largest_z(iterate, 5000, listing_few, **split_merge_only("informed", 30)) < Z_LIMIT


@pytest.mark.parametrize("kind", [(True, False), (True, True)], ids=["ties", "ties and absent"])
def test_ties_and_absent_items_keep_the_joint_distribution(kind):
    assert largest_z(iterate, 4000, kind=kind, sampler="paper") < Z_LIMIT


def test_births_and_deaths_keep_the_joint_distribution():
    assert largest_z(iterate, 10_000, births_only) < Z_LIMIT


def test_reallocation_keeps_the_joint_distribution():
    def only_reallocating(schedule):
        return schedule._replace(assessors=schedule.assessors._replace(share=0.0))

    assert largest_z(iterate, 5000, only_reallocating, sampler="paper") < Z_LIMIT


FAULTS = {
    "none": {},
    "no anchor term": {"log_anchor_probability": lambda *_: 0.0},
    "no scan term": {
        "restricted_scan": lambda *given: restricted_scan(*given)._replace(log_probability=0.0)
    },
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_test_fails_just_when_a_proposal_term_is_dropped(fault):
    proposals = interpreted(
        split_merge_proposals, split_merge=interpreted(split_merge, **FAULTS[fault])
    )
    step = interpreted(
        iterate, move_margin=interpreted(move_margin, split_merge_proposals=proposals)
    )
    z = largest_z(step, 400, **split_merge_only("informed", 5))
    assert (z < Z_LIMIT) == (fault == "none")


def test_the_test_fails_when_births_ignore_the_empty_components():
    wrong = interpreted(reallocate, _draw_size=lambda entities, groups, *_: int(groups))
    faulty = interpreted(birth_death, reallocate=wrong)
    step = interpreted(iterate, move_margin=interpreted(move_margin, birth_death=faulty))
    assert largest_z(step, 3000, births_only) > Z_LIMIT
