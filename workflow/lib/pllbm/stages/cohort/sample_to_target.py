"""The stage that runs a fit's chains to a target. It is one job, as all decide when to stop."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings
from pllbm.running.chains import run_to_target, stored_or_new
from pllbm.sampler.options import target_from_settings
from pllbm.stages.cohort.sample_chain import prepare, store_chains
from pllbm.storage.checkpoint import clear_checkpoints
from pllbm.system.cores import usable_cores
from pllbm.system.locks import exclusive_lock

logger = logging.getLogger(__name__)


def sample_to_target(
    settings: dict[str, Any],
    check: Callable[[Rankings], None],
    rankings: Path,
    outputs: list[Path],
    threads: int,
) -> None:
    data, options, starts = prepare(settings, check, rankings)
    target, folder, threads = (
        target_from_settings(settings),
        outputs[0].parent,
        min(threads, usable_cores()),
    )
    with exclusive_lock(folder / ".lock"):
        begun = stored_or_new(folder, data, options, starts, target)
        chains = run_to_target(data, *begun, target, threads, logger, folder)[1]
        store_chains(chains, outputs)
        clear_checkpoints(folder)
