"""The cases that the benchmark times: each has its data, its options and a start."""

from typing import NamedTuple

import numpy as np

from pllbm.data.rankings import Rankings
from pllbm.model.simulate import gnedin_labels, shuffled_labels, simulate_rankings
from pllbm.numerics.arrays import Floats
from pllbm.sampler.options import Options, checked_options
from pllbm.sampler.start import Start, chain_starts
from pllbm.simulation.design import log_strength_template

TCGA_PRIORS = {"shape": 50.0, "gamma_w": 0.5, "gamma_x": 0.99}


class Size(NamedTuple):
    model: str
    assessors: int
    items: int
    depth: int
    clusters: int
    blocks: int


PAPER = Size("joint", 2617, 1247, 500, 19, 259)
SIZES = {
    "paper size": PAPER,
    "paper size, assessor-only": PAPER._replace(model="assessor-only", clusters=12, blocks=1247),
    "paper size, item-only": PAPER._replace(model="item-only", clusters=1),
    "paper size, hierarchical": PAPER._replace(model="hierarchical"),
    "paper size, factor": PAPER._replace(model="factor"),
    "simulation size": Size("joint", 120, 160, 64, 3, 4),
    "10 x assessors": PAPER._replace(assessors=26_170),
    "10 x assessors, factor": PAPER._replace(model="factor", assessors=26_170),
    "10 x items": PAPER._replace(items=12_470),
    "transcriptome": PAPER._replace(assessors=11_000, items=20_000, depth=2000),
}

HARD_COHORT = "hard cohort"


class Case(NamedTuple):
    name: str
    data: Rankings
    options: Options
    start: Start


def simulated_case(name: str, iterations: int) -> Case:
    """A case of `SIZES`. Log-strengths have SD 0.7, or follow the simulations' template."""
    size, rng = SIZES[name], np.random.default_rng(0)
    w = shuffled_labels(size.assessors, size.clusters, rng)
    x = shuffled_labels(size.items, size.blocks, rng)
    logs: Floats = rng.normal(0, 0.7, (size.clusters, size.blocks))
    priors = TCGA_PRIORS
    if name == "simulation size":
        logs = log_strength_template(size.clusters, size.blocks, 0.7)
        priors = {"shape": 5.0, "gamma_w": 0.55, "gamma_x": 0.55}
    options = _options(size.model, iterations, priors)
    if options.family.assessors_vary:
        # With the most factors that are chosen unasked, as real tumours have.
        positions = rng.normal(0, 1, (size.clusters, 30))[w] + rng.normal(0, 1, (len(w), 30))
        logs = positions @ rng.normal(0, 0.15, (30, size.items))
        data = simulate_rankings(np.arange(len(w)), np.arange(len(x)), logs, size.depth, rng)
        return Case(name, data, options, chain_starts(None, data, options)[0])
    data = simulate_rankings(w, x, logs, size.depth, rng)
    return Case(name, data, options, chain_starts((w, x), data, options)[0])


def hard_cohort() -> Rankings:
    """Simulated rankings as hard to fit as real tumours, at the paper's size.

    They have 50 uneven clusters in 11 types of similar ones, and 800 blocks, most of one item.
    """
    rng, (n_types, n_clusters, n_blocks, n_larger) = np.random.default_rng(0), (11, 50, 800, 300)
    w = gnedin_labels(PAPER.assessors, n_clusters, rng)
    x = np.append(np.arange(n_blocks), rng.integers(n_larger, size=PAPER.items - n_blocks))
    of_types = rng.normal(0, 0.7, (n_types, n_blocks))
    logs = of_types[np.arange(n_clusters) % n_types] + rng.normal(0, 0.4, (n_clusters, n_blocks))
    return simulate_rankings(w, rng.permutation(x), logs, PAPER.depth, rng)


def cohort_cases(name: str, data: Rankings, iterations: int) -> list[Case]:
    """A case for each model on real data, from many groups, as there is no truth to start at."""
    cases = []
    for model in ("joint", "assessor-only", "item-only", "hierarchical", "factor"):
        options = _options(model, iterations, TCGA_PRIORS)
        start = chain_starts((min(15, len(data)), min(100, len(data.items))), data, options)[0]
        cases.append(Case(f"{name}, {model}", data, options, start))
    return cases


def _options(model: str, iterations: int, priors: dict[str, float]) -> Options:
    lengths = {"iterations": iterations, "burn_in": iterations // 5, "chains": 1}
    return checked_options(model=model, sampler="paper", **lengths, **priors)
