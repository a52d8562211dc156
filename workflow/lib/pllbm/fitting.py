"""Running the chains of a fit in parallel."""

import os
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from tempfile import SpooledTemporaryFile
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from pllbm.data.rankings import Rankings
from pllbm.errors import InputError, whole_number
from pllbm.posterior.chain_file import SMALL_CHAIN_BYTES, Chain, record_chain
from pllbm.posterior.fit import Fit
from pllbm.sampler.options import DEFAULTS, Options, make_options
from pllbm.sampler.start import Start, chain_starts


def fit(
    data: Rankings,
    model: str = DEFAULTS["model"],
    *,
    sampler: str = DEFAULTS["sampler"],
    shape: float = DEFAULTS["shape"],
    gamma_w: float = DEFAULTS["gamma_w"],
    gamma_x: float = DEFAULTS["gamma_x"],
    iterations: int = DEFAULTS["iterations"],
    burn_in: int | None = DEFAULTS["burn_in"],
    chains: int = DEFAULTS["chains"],
    seed: int = DEFAULTS["seed"],
    threads: int | None = None,
    init: Any = None,
    assessor_sweeps: int = DEFAULTS["assessor_sweeps"],
    item_sweeps: int = DEFAULTS["item_sweeps"],
    assessor_proposals: int | None = DEFAULTS["assessor_proposals"],
    item_proposals: int = DEFAULTS["item_proposals"],
    anchors: str = DEFAULTS["anchors"],
    kappa_s: float = DEFAULTS["kappa_s"],
    kappa_m: float = DEFAULTS["kappa_m"],
    split_cap: float = DEFAULTS["split_cap"],
    progress: bool = True,
) -> Fit:
    """Draw from the posterior of the Plackett-Luce latent block model.

    Args:
        model: "joint"; "assessor-only", with each item its own block; or "item-only", with one
            cluster.
        sampler: "paper" is the paper's Algorithm S1 and nothing more. "default" has the same
            posterior, and its moves may change between releases.
        shape: The shape of the Gamma prior on strengths. A larger one shrinks them together.
        gamma_w, gamma_x: The Gnedin priors on clusters and on blocks, between 0 and 1. A larger
            one favours fewer groups.
        iterations: The length of each chain, with its burn-in.
        burn_in: The iterations to discard; by default 30%.
        chains: The number of independent chains. Two or more can be checked against each other.
        seed: It decides the draws, whatever `threads` is.
        threads: The most cores to use; by default all.
        init: None for dispersed starts; numbers of groups (C0, K0); labels (w, x); or a list with
            one of these for each chain.
        assessor_sweeps, item_sweeps: Gibbs sweeps an iteration.
        assessor_proposals, item_proposals: Split-merge proposals an iteration. Assessors get 5 by
            default in the joint model, and 1 in the assessor-only model.
        anchors: How a proposal's two anchors are chosen: "informed", "balanced" or "uniform".
        kappa_s, split_cap: An informed split weighs a pair by exp(min(kappa_s distance, cap)).
        kappa_m: An informed merge weighs two groups by exp(kappa_m gain).
        progress: Show a progress bar, if there is a terminal or a notebook to show it in.
    """
    given = {name: value for name, value in locals().items() if name in DEFAULTS}
    if not isinstance(data, Rankings):
        raise InputError(
            f"data must be Rankings, not {type(data).__name__}: see pllbm.read_rankings, "
            "Rankings.from_orderings and Rankings.from_scores"
        )
    options = make_options(**given)
    return run_chains(data, options, chain_starts(init, data, options), threads, progress)


def run_chains(
    data: Rankings, options: Options, starts: list[Start], threads: int | None, progress: bool
) -> Fit:
    threads = _usable_cores() if threads is None else whole_number("threads", threads, 1)
    each = max(threads // len(starts), 1)
    bars, stopping = _progress_bars(progress), threading.Event()
    tasks = [bars.add_task(f"chain {n}", total=options.iterations) for n in range(len(starts))]

    def run(number: int) -> Chain:
        def on_progress(done: int) -> None:
            if stopping.is_set():
                raise CancelledError
            bars.update(tasks[number], completed=done)

        on_progress(0)
        file = SpooledTemporaryFile(SMALL_CHAIN_BYTES)  # noqa: SIM115 (the chain closes it)
        record_chain(file, data, options, starts[number], number, each, on_progress)
        return Chain(file, f"chain {number}")

    with bars, ThreadPoolExecutor(threads) as pool:
        try:
            running = [pool.submit(run, number) for number in range(len(starts))]
            for finished in as_completed(running):
                finished.result()
        finally:
            # After Ctrl-C or a failure, the other chains stop at the end of their segments.
            stopping.set()
    return Fit(data, options, [finished.result() for finished in running])


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _progress_bars(wanted: bool) -> Progress:
    console = Console(stderr=True)
    shown = wanted and (console.is_terminal or console.is_jupyter)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    return Progress(*columns, console=console, disable=not shown)
