"""Running the planned chains of a fit in parallel, for a set length or to a target."""

import logging
from collections.abc import Callable

from pllbm.diagnostics.distances import partition_distances
from pllbm.diagnostics.traces import diagnose_traces
from pllbm.running.compiling import compile_ahead
from pllbm.running.disk_check import DiskCheck
from pllbm.running.parallel import checked_threads, in_parallel
from pllbm.running.plan import Plan
from pllbm.running.progress import Audience, ProgressDisplay
from pllbm.running.recording import Recording
from pllbm.running.time_left import Pace
from pllbm.sampler.options import Options, Target
from pllbm.sampler.position import Position
from pllbm.storage.chain_file import Chain

logger = logging.getLogger(__name__)


def run_plan(plan: Plan, threads: int | None, progress: Audience) -> tuple[Options, list[Chain]]:
    """The options that would draw the finished chains in one go, and those chains.

    Towards a target, each step doubles the draws: frequent looks would stop on a lucky R-hat.
    """
    threads, target = checked_threads(threads), plan.target
    chains = _run(plan, DiskCheck(plan), threads, progress)
    while target and not meets_target(target, chains, plan.options):
        if (length := plan.options.iterations) >= target.max_iterations:
            logger.warning(f"The target is not met within {target.max_iterations:,} iterations.")
            break
        longer = plan.longer(chains, min(2 * length - plan.options.burn_in, target.max_iterations))
        # The draws so far are a fit, which an error would take from the user.
        if shortage := (disk := DiskCheck(longer)).shortage():
            stop = f"The target is not met, but the chains stop at {length:,} iterations."
            logger.warning(f"{stop} {shortage}")
            break
        plan, chains = longer, _run(longer, disk, threads, progress)
    return plan.options, chains


def meets_target(target: Target, chains: list[Chain], options: Options) -> bool:
    """Whether the chains may stop. One has no R-hat, and is judged by its effective size alone."""
    return all(
        check.status == "constant"
        or (check.ess_bulk >= target.ess and not check.rhat > target.rhat)
        for check in diagnose_traces(chains).values()
    ) and all(check.status != "failed" for check in partition_distances(chains, options).values())


def _run(plan: Plan, disk: DiskCheck, threads: int, progress: Audience) -> list[Chain]:
    chains = {one.number: one.start for one in plan.chains if isinstance(one.start, Chain)}
    if waiting := {chain.number: chain for chain in plan.unfinished}:
        disk.refuse_if_short()
        paces = {
            n: Pace(plan.options, c.done, c.sampler.makes_search(c.sampler.data))
            for n, c in waiting.items()
        }
        at_once = min(threads, len(waiting))
        display = ProgressDisplay(progress, "chain", paces, at_once)
        display.say(disk.needs_in_words(at_once))
        for sampler in {chain.sampler.name: chain.sampler for chain in waiting.values()}.values():
            compile_ahead(sampler, plan.options.search_start > 0, threads, display.say)

        def run(number: int, check: Callable[[], None]) -> Chain:
            def on_step(position: Position) -> None:
                check()
                display.note(number, position)
                if news := disk.note(number, position):
                    display.say(news)

            return Recording(waiting[number], threads // at_once, on_step).run(plan.folder)

        with display:
            chains |= in_parallel(run, waiting, threads)
    return [chains[chain.number] for chain in plan.chains]
