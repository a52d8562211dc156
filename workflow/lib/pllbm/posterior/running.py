"""Running the chains of a fit in parallel, for a set length or to a target."""

import logging
import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from pllbm.cores import usable_cores
from pllbm.data.rankings import Rankings
from pllbm.errors import whole_number
from pllbm.files import naming
from pllbm.posterior.chain_file import SMALL_CHAIN_BYTES, Chain, Header
from pllbm.posterior.diagnostics import diagnose_traces
from pllbm.posterior.distances import partition_distances
from pllbm.posterior.folder import chain_path
from pllbm.posterior.recording import chain_header, record_chain, stored_beginning
from pllbm.sampler.options import Options, Target
from pllbm.sampler.start import Start

logger = logging.getLogger(__name__)


def wanted_headers(
    data: Rankings, options: Options, starts: list[Start], target: Target | None
) -> list[Header]:
    """Of the longest chains that the run may come to."""
    longest = replace(options, iterations=target.max_iterations) if target else options
    return [chain_header(data, longest, start, number) for number, start in enumerate(starts)]


def stored_or_new(
    folder: Path, data: Rankings, options: Options, starts: list[Start], target: Target | None
) -> tuple[Options, Sequence[Start | Chain]]:
    """The chains in the folder, if the run can go on from them."""
    headers = enumerate(wanted_headers(data, options, starts, target))
    stored = [
        own for n, header in headers if (own := stored_beginning(chain_path(folder, n), header))
    ]
    if len(stored) < len(starts):
        return options, starts
    longest = max(options.iterations, *(options.burn_in + len(chain) for chain in stored))
    return replace(options, iterations=longest), stored


def run_to_target(
    data: Rankings,
    options: Options,
    starts: Sequence[Start | Chain],
    target: Target | None,
    threads: int | None,
    progress: bool,
    folder: Path | None = None,
) -> tuple[Options, list[Chain]]:
    """The chains, and the options that would draw them in one go.

    Each step doubles the draws: frequent looks would stop many a run on a lucky R-hat.
    """
    chains = run_chains(data, options, starts, threads, progress, folder)
    while target and not meets(target, chains, options):
        if options.iterations >= target.max_iterations:
            logger.warning(f"The target is not met within {target.max_iterations:,} iterations.")
            break
        doubled = 2 * options.iterations - options.burn_in
        options = replace(options, iterations=min(doubled, target.max_iterations))
        chains = run_chains(data, options, chains, threads, progress, folder)
    return options, chains


def meets(target: Target, chains: list[Chain], options: Options) -> bool:
    """One chain has no R-hat, and is judged by its effective sample size alone."""
    return all(
        own.status == "constant" or (own.ess_bulk >= target.ess and not own.rhat > target.rhat)
        for own in diagnose_traces(chains).values()
    ) and all(own.status != "failed" for own in partition_distances(chains, options).values())


def run_chains(
    data: Rankings,
    options: Options,
    starts: Sequence[Start | Chain],
    threads: int | None,
    progress: bool,
    folder: Path | None = None,
) -> list[Chain]:
    """`folder` takes the checkpoints, and the draws while they grow."""
    threads = usable_cores() if threads is None else whole_number("threads", threads, 1)
    spool = str(folder or gettempdir())
    each = max(threads // len(starts), 1)
    bars, stopping = _progress_bars(progress), threading.Event()
    tasks = [bars.add_task(f"chain {n}", total=options.iterations) for n in range(len(starts))]

    def run(number: int) -> Chain:
        def on_progress(done: int | None) -> None:
            if stopping.is_set():
                raise CancelledError
            doing = ", searching" if done is None else ""
            bars.update(tasks[number], completed=done, description=f"chain {number}{doing}")

        start = starts[number]
        if isinstance(start, Chain) and options.burn_in + len(start) == options.iterations:
            return start
        on_progress(0)
        file = SpooledTemporaryFile(SMALL_CHAIN_BYTES, dir=spool)  # noqa: SIM115 (the chain closes it)
        with naming(spool):
            record_chain(file, data, options, start, number, each, on_progress, folder)
        return Chain(file, f"chain {number}")

    with bars, ThreadPoolExecutor(threads) as pool:
        try:
            running = [pool.submit(run, number) for number in range(len(starts))]
            for finished in as_completed(running):
                finished.result()
        finally:
            # After Ctrl-C or a failure, the other chains stop at the end of their segments.
            stopping.set()
    return [finished.result() for finished in running]


def _progress_bars(wanted: bool) -> Progress:
    console = Console(stderr=True)
    shown = wanted and (console.is_terminal or console.is_jupyter)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    return Progress(*columns, console=console, disable=not shown)
