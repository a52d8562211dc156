"""How many copies of each distinct ranking each cluster holds, and what follows from that."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.logarithm import vector_log
from pllbm.numerics.random_choices import draw_binomial
from pllbm.sampler.mixture.circuit import Circuit
from pllbm.sampler.mixture.passes import LEAST_DENSITY, backward, empty_passes, forward
from pllbm.sampler.tables import Table

# The columns of a table of runs. A run is those copies of one ranking that share a cluster.
RANKING, CLUSTER, LENGTH = 0, 1, 2


class Allocation(NamedTuple):
    runs: Ints  # in order of their rankings
    log_strengths: Floats  # clusters by blocks


@kernel
def allocate(
    circuit: Circuit, x: Ints, weights: Floats, log_strengths: Floats, rng: Generator
) -> Allocation:
    """Share each ranking's copies among the components by a multinomial; drop the empty ones."""
    passes, most_runs = empty_passes(circuit, len(x), len(weights)), 0
    forward(circuit, x, log_strengths, passes)
    for copies in circuit.copies:
        most_runs += min(int(copies), len(weights))
    runs = np.empty((most_runs, 3), np.uint32)
    n_runs = _draw_runs(circuit, passes.values, weights, np.empty(len(weights)), runs, rng)
    kept = np.empty((len(weights), log_strengths.shape[1]))
    n_clusters = _drop_empty(runs[:n_runs], log_strengths, np.empty(len(weights)), kept)
    return Allocation(runs[:n_runs], kept[:n_clusters])


@inner_kernel
def _drop_empty(runs: Ints, log_strengths: Floats, clusters: Floats, kept: Floats) -> int:
    """Renumber the occupied components in their order, so runs stay sorted, and count them."""
    for component in range(len(clusters)):
        clusters[component] = -1
    for run in range(len(runs)):
        clusters[runs[run, CLUSTER]] = 0
    n_clusters = 0
    for component in range(len(clusters)):
        if clusters[component] == 0:
            for block in range(kept.shape[1]):
                kept[n_clusters, block] = log_strengths[component, block]
            clusters[component], n_clusters = n_clusters, n_clusters + 1
    for run in range(len(runs)):
        runs[run, CLUSTER] = clusters[runs[run, CLUSTER]]
    return n_clusters


@inner_kernel
def _draw_runs(
    circuit: Circuit, values: Floats, weights: Floats, ends: Floats, runs: Ints, rng: Generator
) -> int:
    """Fill in `runs` by a multinomial draw for each ranking, and return how many there are.

    The copies fall uniformly on a line, of which each component has its share. The first of them
    opens a run, and a binomial draw says how many more fall in that component.
    """
    n_runs = 0
    for ranking in range(len(circuit.copies)):
        first, second, total = circuit.halves[ranking, 0], circuit.halves[ranking, 1], 0.0
        for m in range(len(weights)):
            total += weights[m] * values[first, m] * values[second, m]
            ends[m] = total
        left, component, passed = int(np.int64(circuit.copies[ranking])), 0, 0.0
        while left > 0:
            beyond = rng.random() if left == 1 else math.exp(-rng.standard_exponential() / left)
            point = total - (total - passed) * beyond
            while ends[component] < point and ends[component] < total:
                component += 1
            passed, length = ends[component], left
            if left > 1 and passed < total:
                length = 1 + draw_binomial(left - 1, (passed - point) / (total - point), rng)
            runs[n_runs, RANKING], runs[n_runs, CLUSTER] = ranking, component
            runs[n_runs, LENGTH] = length
            n_runs, left, component = n_runs + 1, left - length, component + 1
    return n_runs


@kernel
def draw_item_table(circuit: Circuit, allocation: Allocation, x: Ints, rng: Generator) -> Table:
    """Draw the ties' orders and the latent times, and total them as items by clusters."""
    n_clusters = len(allocation.log_strengths)
    passes = empty_passes(circuit, len(x), n_clusters)
    forward(circuit, x, allocation.log_strengths, passes)
    _fill_flows(circuit, allocation.runs, passes.flows)
    backward(circuit, passes, True, rng)
    counts = np.empty((len(x), n_clusters), np.uint32)
    for item in range(len(x)):
        for cluster in range(n_clusters):
            counts[item, cluster] = passes.counts[item, cluster]
    return Table(counts, passes.exposures)


@inner_kernel
def _fill_flows(circuit: Circuit, runs: Ints, flows: Floats) -> None:
    for run in range(len(runs)):
        for half in range(2):
            node = circuit.halves[runs[run, RANKING], half]
            flows[node, runs[run, CLUSTER]] += runs[run, LENGTH]


@kernel
def log_likelihood(circuit: Circuit, allocation: Allocation, x: Ints) -> float:
    """The total log-likelihood of the rankings, each in its own cluster."""
    passes = empty_passes(circuit, len(x), len(allocation.log_strengths))
    forward(circuit, x, allocation.log_strengths, passes)
    return _total_log(circuit, allocation.runs, passes.values)


@inner_kernel
def _total_log(circuit: Circuit, runs: Ints, values: Floats) -> float:
    total = 0.0
    for run in range(len(runs)):
        ranking, cluster = runs[run, RANKING], runs[run, CLUSTER]
        first, second = circuit.halves[ranking, 0], circuit.halves[ranking, 1]
        chance = values[first, cluster] * values[second, cluster]
        total += runs[run, LENGTH] * vector_log(max(chance, LEAST_DENSITY))
    return total
