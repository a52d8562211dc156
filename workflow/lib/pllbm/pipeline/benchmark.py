"""The cost of a fit at the paper's size, as a ratio to work that NumPy does in the same run."""

import resource
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.rankings import packed
from pllbm.files import write_table
from pllbm.fitting import fit
from pllbm.model.simulate import shuffled_labels, simulate_rankings
from pllbm.sampler.chain import advance, first_state, make_schedule
from pllbm.sampler.options import make_options

_PAPER: dict[str, Any] = {"sampler": "paper", "shape": 50.0, "gamma_w": 0.5, "gamma_x": 0.99}
_ROUNDS, _A_ROUND = 15, 10


def run_benchmark(iterations: int, output: Path) -> None:
    rng = np.random.default_rng(0)
    w, x = shuffled_labels(2617, 19, rng), shuffled_labels(1247, 259, rng)
    data = simulate_rankings(w, x, rng.normal(0, 0.7, (19, 259)), 500, rng)
    schedule = make_schedule(packed(data), make_options(**_PAPER))
    state = first_state(packed(data), schedule, (w, x), rng)
    exponentials, times = np.empty(2617 * 500), []
    # The two take turns, so that both meet the same noise.
    for _ in range(_ROUNDS):
        start = perf_counter()
        for _ in range(_A_ROUND):
            rng.standard_exponential(out=exponentials)
        middle = perf_counter()
        state = advance(packed(data), state, schedule, _A_ROUND, rng)[0]
        times.append([middle - start, perf_counter() - middle])
    floor, iteration = np.median(times, axis=0) / _A_ROUND

    whole = fit(
        data, iterations=iterations, burn_in=iterations // 5, chains=1, init=(w, x), **_PAPER
    )
    summary = whole.summary()
    summary.to_dict()
    _ = summary.strengths, summary.correlations("clusters"), summary.correlations("blocks")
    _ = summary.similarity("assessors"), summary.similarity("items")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    figures = {"floor_ms": 1e3 * floor, "iteration_ms": 1e3 * iteration}
    figures |= {"times_floor": iteration / floor, "iterations": iterations, "peak_mb": peak / 1e6}
    write_table(pd.DataFrame([figures]), output)
