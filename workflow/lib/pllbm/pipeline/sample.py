"""The stages that run chains."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pllbm.cores import usable_cores
from pllbm.data.rankings import Rankings
from pllbm.files import replacing
from pllbm.locks import exclusive
from pllbm.pipeline.split import fitted_part
from pllbm.posterior.checkpoint import clear_checkpoints
from pllbm.posterior.rankings_file import load_rankings
from pllbm.posterior.recording import chain_header, record_chain, stored_beginning
from pllbm.sampler.chain import compile_sampler
from pllbm.sampler.options import Options, options_in
from pllbm.sampler.start import Start, chain_starts

logger = logging.getLogger(__name__)


def prepare(
    settings: dict[str, Any], check: Callable[[Rankings], None], rankings: Path
) -> tuple[Rankings, Options, list[Start]]:
    whole, options = load_rankings(rankings), options_in(settings)
    check(whole)
    data = fitted_part(whole, settings["held_out"])
    starts = chain_starts(settings["init"], whole, options)
    compile_sampler(options.sampler)
    return data, options, [(min(len(data), int(clusters)), blocks) for clusters, blocks in starts]


def sample_chain(
    settings: dict[str, Any],
    check: Callable[[Rankings], None],
    rankings: Path,
    output: Path,
    threads: int,
) -> None:
    """Run the last of the chains that `settings` asks for."""
    data, options, starts = prepare(settings, check, rankings)
    header = chain_header(data, options, starts[-1], options.chains - 1)

    def on_progress(done: int | None) -> None:
        if done is not None:
            logger.info(f"{done:,} of {options.iterations:,} iterations")

    number, folder, threads = options.chains - 1, output.parent, min(threads, usable_cores())
    with exclusive(folder / f".chain_{number}.lock"):
        # Snakemake also asks again when the rankings were written anew but came out the same.
        earlier = stored_beginning(output, header)
        if earlier and earlier.header == header:
            logger.info("Kept the chain, as its data, options and code are unchanged.")
        else:
            with replacing(output) as partial, partial.open("w+b") as file:
                start = earlier or starts[-1]
                record_chain(file, data, options, start, number, threads, on_progress, folder)
        clear_checkpoints(folder, number)
