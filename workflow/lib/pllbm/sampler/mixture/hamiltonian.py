"""Hamiltonian dynamics for the weights and the strengths, with the assessors summed out.

Each parameter's mass is about the information that the data would hold on it if the clusters were
known, so one step size suits all. A weight is the squared length of a point in the plane, which
has mass 4. A log-strength's mass grows with its component's weight. That makes the Hamiltonian
semi-separable (Zhang and Sutton, 2014, NeurIPS 27): each of its three parts has an exact flow, and
a symmetric sequence of those is reversible and keeps volume.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.sampler.mixture.circuit import Circuit
from pllbm.sampler.mixture.components import Mixture, MixturePrior, weighted_logs
from pllbm.sampler.mixture.passes import Passes, backward, empty_passes, forward

_POINT_MASS = 4.0


class _Motion(NamedTuple):
    points: Floats  # components by 2
    information: Floats  # on each block's log-strength, for each unit of weight
    gains: Floats  # the log-likelihood's derivative by each weight
    forces: Floats  # on the log-strengths


@kernel
def leapfrog(
    circuit: Circuit,
    x: Ints,
    mixture: Mixture,
    size: int,
    prior: MixturePrior,
    item_information: float,
    step: float,
    n_steps: int,
    rng: Generator,
) -> float:
    """Move the mixture and fill in its densities. Returns the rise in energy, which is an error."""
    n_blocks = mixture.log_strengths.shape[1]
    passes = empty_passes(circuit, len(x), size)
    motion = _Motion(
        np.zeros((size, 2)), np.zeros(n_blocks), np.empty(size), np.empty((size, n_blocks))
    )
    for block in x:
        motion.information[block] += item_information
    _rescale_momenta(mixture, motion, prior, 0.5)
    rise = 0.0
    for number in range(n_steps + 1):
        _find_forces(circuit, x, mixture, motion, prior, passes, rng)
        if number == 0:
            rise -= _energy(circuit, mixture, motion, prior)
        _kick(mixture, motion, 0.5 * step * (int(number > 0) + int(number < n_steps)))
        if number < n_steps:
            _drift(mixture, motion, prior, step)
    rise += _energy(circuit, mixture, motion, prior)
    _rescale_momenta(mixture, motion, prior, -0.5)
    return rise


@inner_kernel
def _mass(motion: _Motion, block: int, weight: float, prior: MixturePrior) -> float:
    return float(prior.shape + 1.0 + motion.information[block] * weight)


@inner_kernel
def _rescale_momenta(mixture: Mixture, motion: _Motion, prior: MixturePrior, power: float) -> None:
    """Scale standard normal momenta by the masses, or undo that.

    A point's angle means nothing, so it is turned to lie on the first axis, with its momentum.
    """
    for m in range(len(motion.points)):
        momenta, point, radius = mixture.momenta[m], motion.points[m], mixture.weights[m] ** 0.5
        for block in range(len(motion.information)):
            momenta[block] *= _mass(motion, block, mixture.weights[m], prior) ** power
        if power < 0.0:
            cosine, sine = point[0] / radius, point[1] / radius
            across, up = momenta[-2], momenta[-1]
            momenta[-2], momenta[-1] = cosine * across + sine * up, cosine * up - sine * across
        momenta[-2] *= _POINT_MASS**power
        momenta[-1] *= _POINT_MASS**power
        point[0], point[1] = radius, 0.0


@inner_kernel
def _find_forces(
    circuit: Circuit,
    x: Ints,
    mixture: Mixture,
    motion: _Motion,
    prior: MixturePrior,
    passes: Passes,
    rng: Generator,
) -> None:
    """Fill in the forces. On a log-strength, the likelihood's is count - strength * exposure."""
    forward(circuit, x, mixture.log_strengths, passes)
    values, flows, weights, gains = passes.values, passes.flows, mixture.weights, motion.gains
    for m in range(len(gains)):
        gains[m] = 0.0
    for ranking in range(len(circuit.copies)):
        first, second, density = circuit.halves[ranking, 0], circuit.halves[ranking, 1], 0.0
        for m in range(len(gains)):
            density += weights[m] * values[first, m] * values[second, m]
        mixture.densities[ranking], scale = density, circuit.copies[ranking] / density
        for m in range(len(gains)):
            flow = scale * values[first, m] * values[second, m]
            gains[m] += flow
            flows[first, m] += flow
            flows[second, m] += flow
    backward(circuit, passes, False, rng)
    for m in range(len(gains)):
        for item, block in enumerate(x):
            motion.forces[m, block] = prior.shape - prior.rate * passes.strengths[item, m]
        for item, block in enumerate(x):
            expected = passes.strengths[item, m] * passes.exposures[item, m]
            motion.forces[m, block] += weights[m] * (passes.counts[item, m] - expected)


@inner_kernel
def _kick(mixture: Mixture, motion: _Motion, time: float) -> None:
    for m in range(len(motion.points)):
        for block in range(len(motion.information)):
            mixture.momenta[m, block] += time * motion.forces[m, block]
        for axis in range(2):
            force = 2.0 * motion.points[m, axis] * (motion.gains[m] - 1.0)
            mixture.momenta[m, axis - 2] += time * force


@inner_kernel
def _drift(mixture: Mixture, motion: _Motion, prior: MixturePrior, time: float) -> None:
    """Move the weights' points half a step, the strengths a whole one, and the points again."""
    for m in range(len(motion.points)):
        momenta, point = mixture.momenta[m], motion.points[m]
        for axis in range(2):
            point[axis] += 0.5 * time * momenta[axis - 2] / _POINT_MASS
        weight, slope = point[0] ** 2 + point[1] ** 2, 0.0
        for block in range(len(motion.information)):
            mass = _mass(motion, block, weight, prior)
            velocity = momenta[block] / mass
            mixture.log_strengths[m, block] += time * velocity
            slope += motion.information[block] * (1.0 / mass - velocity**2)
        for axis in range(2):
            momenta[axis - 2] -= time * slope * point[axis]
            point[axis] += 0.5 * time * momenta[axis - 2] / _POINT_MASS
        mixture.weights[m] = point[0] ** 2 + point[1] ** 2


@inner_kernel
def _energy(circuit: Circuit, mixture: Mixture, motion: _Motion, prior: MixturePrior) -> float:
    total = -weighted_logs(mixture.densities, circuit.copies)
    for m in range(len(motion.points)):
        weight, momenta = mixture.weights[m], mixture.momenta[m]
        total += weight + 0.5 * (momenta[-2] ** 2 + momenta[-1] ** 2) / _POINT_MASS
        for block in range(len(motion.information)):
            log, mass = mixture.log_strengths[m, block], _mass(motion, block, weight, prior)
            total += prior.rate * math.exp(log) - prior.shape * log
            total += 0.5 * (momenta[block] ** 2 / mass + math.log(mass))
    return total
