"""The stage that runs one chain."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings
from pllbm.files import replacing
from pllbm.posterior.chain_file import chain_header, holds_chain, record_chain
from pllbm.posterior.rankings_file import load_rankings
from pllbm.sampler.options import options_in
from pllbm.sampler.start import chain_starts

logger = logging.getLogger(__name__)


def sample_chain(
    settings: dict[str, Any],
    check: Callable[[Rankings], None],
    rankings: Path,
    output: Path,
    threads: int,
) -> None:
    """Run the last of the chains that `settings` asks for."""
    data = load_rankings(rankings)
    check(data)
    options = options_in(settings)
    start, number = chain_starts(settings["init"], data, options)[-1], options.chains - 1
    # Snakemake also asks again when the rankings were written anew but came out the same.
    if holds_chain(output, chain_header(data, options, start, number)):
        logger.info("Kept the chain, as its data, options and code are unchanged.")
        return

    def on_progress(done: int) -> None:
        logger.info(f"{done:,} of {options.iterations:,} iterations")

    with replacing(output) as partial, partial.open("w+b") as file:
        record_chain(file, data, options, start, number, threads, on_progress)
