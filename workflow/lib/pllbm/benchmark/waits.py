"""What a user waits for: `pllbm fit` with its default options, from a cold start to the report."""

import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from pllbm.benchmark.cases import TCGA_PRIORS, Case
from pllbm.benchmark.floor import FloorClock
from pllbm.benchmark.whole_fit import peak_bytes
from pllbm.data.packed import take_assessors
from pllbm.data.rankings import Rankings, packed
from pllbm.posterior.fit import Fit
from pllbm.sampler.chain import run_chain
from pllbm.sampler.choice import choose_sampler
from pllbm.sampler.options import checked_options
from pllbm.sampler.start import chain_starts
from pllbm.storage.kinds import FitFolder

# Seconds between two looks at the running command.
_PAUSE = 2.0
_MOST_PREDICTED = 1000
_PAPER_LENGTHS = {"iterations": 10_000, "burn_in": 2000}


def measure_command(data: Rankings, flags: list[str], folder: Path) -> tuple[Fit, dict[str, float]]:
    """Time `pllbm fit`, which compiles and writes in `folder`, and the floor while it runs."""
    file, out = folder / "rankings.toi", folder / "fit"
    if packed(data).has_several:
        file, ranks = file.with_suffix(".csv"), data.to_frame()
        tasks = ranks.set_index(pd.RangeIndex(len(ranks), name="task"), append=True)
        tasks.rename_axis(columns="item").stack().dropna().rename("rank").to_csv(file)
    else:
        write_preflib(data, file)
    command = [sys.executable, "-m", "pllbm", "fit", str(file), "--out", str(out), *flags]
    command += ["--unranked", data.unranked]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    clock, peak, checkpoint, began = FloorClock(len(packed(data).ranked)), 0, 0, perf_counter()
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as running:
        while running.poll() is None:
            clock.sample()
            # A checkpoint, or the whole process, may go between two calls.
            with suppress(OSError, IndexError):
                peak = max(peak, peak_bytes(running.pid))
                checkpoint = max([checkpoint, *(p.stat().st_size for p in out.glob(".*point"))])
            with suppress(subprocess.TimeoutExpired):
                running.wait(_PAUSE)
    if running.returncode != 0:
        raise subprocess.CalledProcessError(running.returncode, command)
    wait, fit = perf_counter() - began, Fit(*FitFolder(out).read())
    chain_seconds = float(np.median([chain.seconds for chain in fit._chains]))
    return fit, {
        "clusters": float(np.median(fit.n_clusters)),
        "blocks": float(np.median(fit.n_blocks)),
        "floor_ms": 1e3 * clock.floor,
        "cold_start_to_report_s": wait,
        "chain_s": chain_seconds,
        "chain_floors": chain_seconds / clock.floor,
        "peak_mb": peak / 1e6,
        "checkpoint_mb": checkpoint / 1e6,
        "chain_file_mb": max(path.stat().st_size for path in out.glob("chain_*")) / 1e6,
    }


def write_preflib(data: Rankings, path: Path) -> None:
    """Write the rankings in PrefLib's format, which keeps ties, and items that nobody ranked."""
    numbers = [str(number) for number in range(1, len(data.items) + 1)]
    lines = [f"# ALTERNATIVE NAME {number}: item {number}" for number in numbers]
    for ordering in Rankings(packed(data), numbers, None).orderings():
        places = (f"{{{','.join(at)}}}" if isinstance(at, set) else at for at in ordering)
        lines.append(f"1: {','.join(places)}")
    path.write_text("\n".join(lines) + "\n")


def settled_case(name: str, fit: Fit) -> Case:
    """The fit's own data and options, started from its last draw."""
    chain = fit._chains[0]
    (last,) = chain.block_draws([len(chain) - 1])
    return Case(name, fit.data, fit.options, (last.w, last.x))


def prediction_floors(fit: Fit) -> float:
    """The time in floors to predict one ranking among many, on the fit's own rankings."""
    data = packed(fit.data)

    def first(count: int) -> Rankings:
        return Rankings(take_assessors(data, np.arange(count)), fit.data.items, None)

    # The first call also estimates the clusters, and compiles.
    fit.predict(first(1))
    new, clock = first(min(len(fit.data), _MOST_PREDICTED)), FloorClock(len(data.ranked))
    clock.sample()
    began = perf_counter()
    fit.predict(new)
    seconds = perf_counter() - began
    clock.sample()
    return seconds / len(new) / clock.floor


def assessor_only_search_floors(data: Rankings, seed: int) -> float:
    """The floors of the assessor-only model's search, with the settings of the paper's tumours."""
    options = checked_options(model="assessor-only", seed=seed, **TCGA_PRIORS, **_PAPER_LENGTHS)
    start = chain_starts(None, data, options)[0]
    # A short chain compiles what the search of these data needs.
    short = replace(options, iterations=41, burn_in=40)
    list(run_chain(choose_sampler(packed(data), short, with_labels=True), start, 0))
    clock, before = FloorClock(len(packed(data).ranked)), 0.0
    for _, position in run_chain(choose_sampler(packed(data), options, with_labels=True), start, 0):
        clock.sample()
        if position.done > options.search_start:
            break
        if not position.search:
            before = position.seconds
    # The search's last moments are counted with the segment that follows it.
    per_iteration = before / options.search_start
    following = per_iteration * (position.done - options.search_start)
    return max(position.seconds - before - following, 0.0) / clock.floor
