"""The mixture sampler under the test of `geweke.py`, with so few items that rankings repeat."""

import numpy as np
import pytest
from scipy.special import gammainc

from geweke import GAMMA, SHAPE, Z_LIMIT, draw_partition, draw_shapes
from pllbm.data.packed import pack
from pllbm.model.prior import strength_rate
from pllbm.model.ties import observed_log_likelihoods
from pllbm.numerics.compiled import interpreted
from pllbm.sampler.mixture import iteration
from pllbm.sampler.mixture.allocation import CLUSTER, LENGTH, Allocation
from pllbm.sampler.mixture.iteration import MixtureState
from pllbm.sampler.mixture.jumps import jump
from pllbm.sampler.mixture.plan import plan_mixture
from pllbm.sampler.mixture.sampler import count_runs
from pllbm.sampler.mixture.segment import run_mixture_segment
from pllbm.sampler.options import checked_options

ASSESSORS, ITEMS = 14, 4
DEPTHS = 2 + np.arange(ASSESSORS) % 2


def draw_joint(options, is_tied, absent, rng):
    w, x = draw_partition(ASSESSORS, rng), draw_partition(ITEMS, rng)
    shapes = draw_shapes(int(options.learns_shape), rng)
    a = shapes[0] if len(shapes) else SHAPE
    logs = np.log(rng.gamma(a, 1 / strength_rate(a), (w.max() + 1, x.max() + 1)))
    orders = np.argsort(-logs[w][:, x] - rng.gumbel(size=(ASSESSORS, ITEMS)))
    listed = np.arange(ITEMS) < DEPTHS[:, None]
    seen = np.take_along_axis(rng.permuted(listed, axis=1), orders, 1) if absent else listed
    tied = (np.nonzero(listed)[1] == 2) & is_tied
    return (w, x, logs, shapes), pack(orders[seen], DEPTHS, ITEMS, tied, absent)


def statistics(data, w, x, logs, shapes):
    values = [observed_log_likelihoods(data, w, x, logs).sum(), *np.log(shapes)]
    for labels in (w, x):
        sizes = np.bincount(labels)
        values += [np.log(len(sizes)), sizes.max(), (sizes == 1).sum(), labels[0] == labels[1]]
    a = shapes[0] if len(shapes) else SHAPE
    places = gammainc(a, np.exp(logs) * strength_rate(a))
    return np.array([*values, places.mean(), np.mean((places - 0.5) ** 2)])


def compiled_round(circuit, state, schedule, _tally, rng):
    return run_mixture_segment(circuit, state, schedule, 2, 1, rng)[0]


def largest_z(step, replicates, is_tied=False, absent=False, shape=SHAPE, **trajectory):
    rng, changes = np.random.default_rng(0), []
    options = checked_options(shape=shape, gamma_w=GAMMA, gamma_x=GAMMA)
    for _ in range(replicates):
        (w, x, logs, shapes), data = before, _ = draw_joint(options, is_tied, absent, rng)
        circuit, schedule, kinds = plan_mixture(data, options, 1)
        schedule = schedule._replace(trajectory=schedule.trajectory._replace(**trajectory))
        state = MixtureState(Allocation(count_runs(kinds, w), logs), x, shapes)
        (runs, logs), x, shapes = step(circuit, state, schedule, np.zeros((2, 2, 2), int), rng)
        w = np.empty_like(w)
        w[np.argsort(kinds + rng.random(len(w)))] = np.repeat(runs[:, CLUSTER], runs[:, LENGTH])
        changes.append(statistics(data, w, x, logs, shapes) - statistics(data, *before))
    z = np.abs(np.mean(changes, axis=0) / np.std(changes, axis=0)).max() * np.sqrt(replicates)
    print(f"largest |z| {z:.1f}")
    return z


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"is_tied": True, "shape": "learn"},
        {"is_tied": True, "absent": True, "step_size": 1.3, "affordable": 1.5},
    ],
    ids=["top-m", "ties and a learned shape", "subsets, rough steps and skipped trajectories"],
)
def test_a_round_keeps_the_joint_distribution(case):
    assert largest_z(compiled_round, 4000, **case) < Z_LIMIT


def jump_as_if_for_one_assessor(circuit, x, mixture, size, prior, *rest):
    return jump(circuit, x, mixture, size, prior._replace(n_assessors=1), *rest)


FAULTS = {
    "none": {},
    "no assessors in the odds of a birth": {"jump": jump_as_if_for_one_assessor},
    "no error in energy": {"leapfrog": lambda *given: 0.0 * iteration.leapfrog(*given)},
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.thorough
def test_the_test_fails_just_when_a_term_is_dropped(fault):
    follow_trajectory = interpreted(iteration.follow_trajectory, **FAULTS[fault])
    clusters = interpreted(iteration.move_clusters, follow_trajectory=follow_trajectory)
    step = interpreted(iteration.iterate_mixture, move_clusters=clusters)
    assert (largest_z(step, 1500, step_size=1.3) < Z_LIMIT) == (fault == "none")
