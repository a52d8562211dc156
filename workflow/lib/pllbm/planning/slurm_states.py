"""Telling the SLURM executor plugin that a job has ended, where it would wait for ever.

Version 2.8 knows neither `CANCELLED by 1000`, nor a job that is preempted for good, nor one that
squeue has forgotten. It has no setting for these, so its query of the states is wrapped.
"""

import logging
import sys
from collections import Counter
from collections.abc import Awaitable, Callable
from typing import Any

logger = logging.getLogger(__name__)

_PLUGIN = "snakemake_executor_plugin_slurm"
# A job that SLURM requeues or suspends leaves the state long before it is seen this often.
_MOST_SIGHTINGS = 3
_FORGOTTEN = "FORGOTTEN"
# Snakemake checks the outputs of a completed job, and retries it if they are missing.
_ENDINGS = {"PREEMPTED": "CANCELLED", _FORGOTTEN: "COMPLETED"}

Answer = tuple[dict[str, str] | None, Any]


def notice_ended_jobs() -> None:
    """Wrap the plugin's query, if the plugin is loaded. Warn if it has changed too much."""
    plugin: Any = sys.modules.get(_PLUGIN)
    if plugin is None or isinstance(getattr(plugin, "query_job_status", None), _States):
        return
    if not hasattr(plugin, "query_job_status"):
        logger.warning(f"With this version of {_PLUGIN}, a cancelled job may hang a SLURM run.")
        return
    states = plugin.query_job_status = _States(plugin.query_job_status)
    check = plugin.Executor.check_active_jobs

    def check_active_jobs(executor: Any, jobs: list[Any]) -> Any:
        states.active = [job.external_jobid for job in jobs]
        return check(executor, jobs)

    plugin.Executor.check_active_jobs = check_active_jobs


class _States:
    def __init__(self, query: Callable[..., Awaitable[Answer]]):
        self._query, self.active = query, list[str]()
        self._sightings: Counter[tuple[str, str]] = Counter()

    async def __call__(self, command: str, *arguments: Any) -> Answer:
        answer, seconds = await self._query(command, *arguments)
        if answer is None:
            return answer, seconds
        states = {job: state.partition(" ")[0] for job, state in answer.items()}
        # squeue lists a job from its submission, whereas sacct may learn of it much later.
        gone = dict.fromkeys(self.active if command.startswith("squeue") else (), _FORGOTTEN)
        gone |= {job: state for job, state in self._sightings if state != _FORGOTTEN}
        self._sightings = Counter(
            {
                seen: self._sightings[seen] + 1
                for seen in (gone | states).items()
                if seen[1] in _ENDINGS
            }
        )
        ended = {
            job: _ENDINGS[state]
            for (job, state), n in self._sightings.items()
            if n >= _MOST_SIGHTINGS
        }
        return states | ended, seconds
