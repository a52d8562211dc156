"""One round of the mixture sampler. This is the only place where its moves are put in order."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import step_kernel
from pllbm.sampler.margin_prior import Prior
from pllbm.sampler.mixture.allocation import Allocation, allocate, draw_item_table
from pllbm.sampler.mixture.blocks import move_blocks
from pllbm.sampler.mixture.circuit import Circuit
from pllbm.sampler.mixture.components import Mixture, MixturePrior, draw_components
from pllbm.sampler.mixture.hamiltonian import leapfrog
from pllbm.sampler.mixture.jumps import jump
from pllbm.sampler.moves.birth_death import draw_size
from pllbm.sampler.moves.shape import draw_shape, prior_at_shape
from pllbm.sampler.moves.strengths import draw_log_strengths, redraw_scales


class MixtureState(NamedTuple):
    allocation: Allocation
    x: Ints
    shapes: Floats  # holds the shape, if that is learned


class Trajectory(NamedTuple):
    """A Hamiltonian trajectory in legs, with births and deaths between them, judged as a whole."""

    affordable: float  # with more components than this, it is made less often
    legs: int
    steps: int  # in a leg
    step_size: float
    jumps: int  # proposals between two legs
    item_information: float
    share: float = 1.0  # of the rounds that make one, if it is affordable


class MixtureSchedule(NamedTuple):
    prior: Prior  # of the items
    item_sweeps: int
    item_proposals: int
    moves_assessors: bool
    gamma_w: float
    n_assessors: int
    n_items: int
    most_components: int
    trajectory: Trajectory


@step_kernel
def iterate_mixture(
    circuit: Circuit, state: MixtureState, schedule: MixtureSchedule, tally: Ints, rng: Generator
) -> MixtureState:
    items = draw_item_table(circuit, state.allocation, state.x, rng)
    prior = prior_at_shape(schedule.prior, state.shapes, 0)
    x = move_blocks(
        items, state.x, prior, schedule.item_sweeps, schedule.item_proposals, tally[1], rng
    )
    shapes = draw_shape(items, x, state.shapes, rng)
    prior = prior_at_shape(prior, shapes, 0)
    allocation = Allocation(state.allocation.runs, draw_log_strengths(items, x, prior, rng))
    redraw_scales(allocation.log_strengths, prior, rng)
    if schedule.moves_assessors:
        of_mixture = MixturePrior(
            prior.shape,
            prior.rate,
            schedule.gamma_w,
            schedule.n_assessors,
            schedule.most_components,
        )
        allocation = move_clusters(circuit, allocation, x, of_mixture, schedule.trajectory, rng)
    return MixtureState(allocation, x, shapes)


@step_kernel
def move_clusters(
    circuit: Circuit,
    allocation: Allocation,
    x: Ints,
    prior: MixturePrior,
    trajectory: Trajectory,
    rng: Generator,
) -> Allocation:
    """Move the components and reallocate. Too large a mixture is skipped, which stays exact."""
    n_clusters, most = len(allocation.log_strengths), prior.most_components
    size = draw_size(prior.n_assessors, n_clusters, prior.gamma, most, rng)
    if size > most:
        return allocation
    share = trajectory.share * min(trajectory.affordable / size, 1.0)
    if allocation.log_strengths.shape[1] == 1:
        # With one block the rankings say nothing of the clusters, so all come from the prior. Small
        # steps would take long to cross its heavy tail.
        one = int(np.int64(1))
        size, share = draw_size(one, one, prior.gamma, most, rng), 0.0
        if size > most:
            return allocation
        allocation = Allocation(allocation.runs[:0], allocation.log_strengths[:0])
    room = min(size + trajectory.legs * trajectory.jumps, most)
    mixture = draw_components(circuit, allocation, size, room, prior, rng)
    if rng.random() < share:
        moved = Mixture(
            mixture.weights.copy(), mixture.log_strengths.copy(), mixture.momenta, mixture.densities
        )
        new_size, error = follow_trajectory(circuit, x, moved, size, prior, trajectory, rng)
        # The reverse move may be proposed more often, or less.
        error += math.log(max(new_size, trajectory.affordable) / max(size, trajectory.affordable))
        if error < rng.standard_exponential():
            mixture, size = moved, new_size
    return allocate(circuit, x, mixture.weights[:size], mixture.log_strengths, rng)


@step_kernel
def follow_trajectory(
    circuit: Circuit,
    x: Ints,
    mixture: Mixture,
    size: int,
    prior: MixturePrior,
    trajectory: Trajectory,
    rng: Generator,
) -> tuple[int, float]:
    """Move the mixture. Returns its new number of components, and the legs' total error in energy.

    The jumps keep the posterior themselves, and the sequence reads the same backwards. So that
    error alone decides the trajectory's acceptance (Zhou, 2022, arXiv 2201.08044).
    """
    step, error = trajectory.step_size * (0.5 + rng.random()), 0.0
    for number in range(trajectory.legs):
        if number > 0:
            size = jump(circuit, x, mixture, size, prior, trajectory.jumps, rng)
        error += leapfrog(
            circuit,
            x,
            mixture,
            size,
            prior,
            trajectory.item_information,
            step,
            trajectory.steps,
            rng,
        )
    return size, error
