"""The stage that runs one chain, and the check that comes before any does."""

import logging
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings
from pllbm.errors import InputError
from pllbm.files import replacing
from pllbm.posterior.chain_file import record_chain
from pllbm.posterior.rankings_file import load_rankings
from pllbm.sampler.options import Options, make_options
from pllbm.sampler.start import Start, chain_starts

logger = logging.getLogger(__name__)


def check_chains(cohort: str, chains: list[dict[str, Any]], rankings: Path) -> None:
    data = load_rankings(rankings)
    try:
        for settings in chains:
            _last_chain(settings, data)
    except InputError as error:
        raise InputError(f"configuration, cohorts.{cohort}.fit: {error}") from None


def sample_chain(settings: dict[str, Any], rankings: Path, output: Path) -> None:
    data = load_rankings(rankings)
    options, start = _last_chain(settings, data)

    def on_progress(done: int) -> None:
        logger.info(f"{done:,} of {options.iterations:,} iterations")

    with replacing(output) as partial, partial.open("w+b") as file:
        record_chain(file, data, options, start, options.chains - 1, on_progress)


def _last_chain(settings: dict[str, Any], data: Rankings) -> tuple[Options, Start]:
    options = make_options(**{key: value for key, value in settings.items() if key != "init"})
    return options, chain_starts(settings["init"], data, options)[-1]
