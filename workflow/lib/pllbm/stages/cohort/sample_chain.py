"""The stage that runs one chain of a fit, or all of them to a target."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings
from pllbm.running.chains import run_plan
from pllbm.running.plan import plan_run
from pllbm.running.warm_up import compile_chain
from pllbm.sampler.options import options_from_settings, target_from_settings
from pllbm.sampler.start import as_seen_under, chain_starts
from pllbm.stages.cohort.held_out import fitted_part
from pllbm.storage.checkpoint import clear_checkpoints
from pllbm.storage.rankings_file import load_rankings
from pllbm.system.cores import usable_cores
from pllbm.system.locks import exclusive_lock

logger = logging.getLogger(__name__)


def sample_chains(
    settings: dict[str, Any],
    check: Callable[[Rankings], None],
    rankings: Path,
    outputs: list[Path],
    threads: int,
    n_chains: int,
) -> None:
    """Run the last chains that `settings` asks for, one for each output, of a fit's `n_chains`.

    Chains that run to a target are one job, as all decide when to stop.
    """
    whole, options = load_rankings(rankings), options_from_settings(settings)
    check(whole)
    data, folder = (
        fitted_part(as_seen_under(options, whole), settings["held_out"]),
        outputs[0].parent,
    )
    starts = [
        (min(len(data), int(w)), x) for w, x in chain_starts(settings["init"], whole, options)
    ]
    first, options = len(starts) - len(outputs), replace(options, chains=n_chains)
    target = target_from_settings(settings, options) if len(outputs) == n_chains else None
    with exclusive_lock(folder / (".lock" if target else f".chain_{first}.lock")):
        plan = plan_run(data, options, starts[first:], target, folder, first)
        # Snakemake also asks again when the rankings were written anew but came out the same.
        if not plan.unfinished:
            logger.info("Kept the chain, as its data, options and code are unchanged.")
        for name in {chain.sampler.name for chain in plan.unfinished if chain.sampler.is_large}:
            compile_chain(name, options.model, options.search_start > 0)
        chains = run_plan(plan, min(threads, usable_cores()), logger)[1]
        with ExitStack() as files:
            for chain, output in zip(chains, outputs, strict=True):
                files.enter_context(chain.storing(output))
        for chain_plan in plan.chains:
            clear_checkpoints(folder, chain_plan.number)
