"""The stage that runs a fit's chains to a target. It is one job, as all decide when to stop."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pllbm.cores import usable_cores
from pllbm.data.rankings import Rankings
from pllbm.files import replacing
from pllbm.locks import exclusive
from pllbm.pipeline.sample import prepare
from pllbm.posterior.checkpoint import clear_checkpoints
from pllbm.posterior.running import run_to_target, stored_or_new
from pllbm.sampler.options import target_in


def sample_to_target(
    settings: dict[str, Any],
    check: Callable[[Rankings], None],
    rankings: Path,
    outputs: list[Path],
    threads: int,
) -> None:
    data, options, starts = prepare(settings, check, rankings)
    target, folder, threads = target_in(settings), outputs[0].parent, min(threads, usable_cores())
    with exclusive(folder / ".lock"):
        begun = stored_or_new(folder, data, options, starts, target)
        chains = run_to_target(data, *begun, target, threads, False, folder)[1]
        with ExitStack() as files:
            for chain, output in zip(chains, outputs, strict=True):
                with files.enter_context(replacing(output)).open("wb") as file:
                    chain.copy_to(file)
        clear_checkpoints(folder)
