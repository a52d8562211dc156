"""The two passes over the circuit, for many components at once.

The forward pass finds each node's probability. The backward pass sends assessors from the rankings
down to their choices, and so finds each item's count and exposure. It sends either their expected
numbers, which give the gradient of the log-likelihood, or a draw of them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pllbm.model.likelihood import LEAST_LOG_STRENGTH
from pllbm.numerics.arrays import Floats, Ints
from pllbm.numerics.compiled import inner_kernel, kernel
from pllbm.numerics.random_choices import draw_binomial
from pllbm.sampler.mixture.circuit import CHOICE, PRODUCT, Circuit

# A smaller probability of a ranking counts as this, so that its log is finite.
LEAST_DENSITY = 1e-300


class Passes(NamedTuple):
    """The working arrays of the two passes, with a column for each component."""

    strengths: Floats  # of the items
    rates: Floats  # of the sets
    values: Floats  # of the nodes
    flows: Floats  # the assessors who pass each node
    times: Floats  # the total latent time at each set
    counts: Floats  # of the items
    exposures: Floats


@kernel
def empty_passes(circuit: Circuit, n_items: int, n_components: int) -> Passes:
    """Unfilled arrays for the passes. They overwrite any earlier ones in the same workspace."""
    by_item, by_set = (n_items, n_components), (len(circuit.sets), n_components)
    by_node, n_values = (len(circuit.nodes), n_components), len(circuit.nodes) * n_components
    return Passes(
        np.empty(by_item),
        np.empty(by_set),
        circuit.workspace[:n_values].reshape(by_node),
        circuit.workspace[n_values : 2 * n_values].reshape(by_node),
        np.empty(by_set),
        np.empty(by_item),
        np.empty(by_item),
    )


@inner_kernel
def forward(circuit: Circuit, x: Ints, log_strengths: Floats, passes: Passes) -> None:
    """Compute every node's probability, and clear the arrays that the backward pass adds to."""
    strengths, rates, values, flows, times, counts, exposures = passes
    width = values.shape[1]
    for item in range(len(x)):
        for m in range(width):
            strengths[item, m] = math.exp(max(log_strengths[m, x[item]], LEAST_LOG_STRENGTH))
            counts[item, m] = exposures[item, m] = 0.0
    for m in range(width):
        rates[0, m], values[0, m], flows[0, m], times[0, m] = 0.0, 1.0, 0.0, 0.0
    for at in range(1, len(circuit.sets)):
        smaller, item = circuit.sets[at, 0], circuit.sets[at, 1]
        for m in range(width):
            rates[at, m], times[at, m] = rates[smaller, m] + strengths[item, m], 0.0
    for node in range(1, len(circuit.nodes)):
        operation, a, b = circuit.nodes[node, 0], circuit.nodes[node, 1], circuit.nodes[node, 2]
        if operation == PRODUCT:
            for m in range(width):
                values[node, m], flows[node, m] = values[a, m] * values[b, m], 0.0
        elif operation == CHOICE:
            for m in range(width):
                values[node, m], flows[node, m] = strengths[b, m] / rates[a, m], 0.0
        else:
            for m in range(width):
                values[node, m], flows[node, m] = values[a, m] + values[b, m], 0.0


@inner_kernel
def backward(circuit: Circuit, passes: Passes, at_random: bool, rng: Generator) -> None:
    """Pass the flows, which the caller sets at the rankings' halves, to counts and exposures.

    The latent times of n visits to a set sum to Gamma(n) / its rate.
    """
    _, rates, values, flows, times, counts, exposures = passes
    width = values.shape[1]
    for later in range(1, len(circuit.nodes)):
        node = np.uint64(len(circuit.nodes) - later)
        operation, a, b = circuit.nodes[node, 0], circuit.nodes[node, 1], circuit.nodes[node, 2]
        if operation == PRODUCT:
            for m in range(width):
                flows[a, m] += flows[node, m]
                flows[b, m] += flows[node, m]
        elif operation == CHOICE:
            for m in range(width):
                times[a, m] += flows[node, m]
                counts[b, m] += flows[node, m]
        else:
            for m in range(width):
                flow = flows[node, m]
                if flow > 0.0:
                    share = values[a, m] / values[node, m]
                    part = draw_binomial(int(flow), share, rng) if at_random else flow * share
                    flows[a, m] += part
                    flows[b, m] += flow - part
    for at in range(1, len(circuit.sets)):
        for m in range(width if at_random else 0):
            times[at, m] = rng.standard_gamma(times[at, m])
        for m in range(width):
            times[at, m] /= rates[at, m]
    for later in range(1, len(circuit.sets)):
        row = np.uint64(len(circuit.sets) - later)
        smaller, item = circuit.sets[row, 0], circuit.sets[row, 1]
        for m in range(width):
            times[smaller, m] += times[row, m]
            exposures[item, m] += times[row, m]
