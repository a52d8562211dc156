"""The executor plugin's own check of its jobs, against a stand-in for `squeue`."""

import asyncio
from contextlib import nullcontext
from unittest.mock import MagicMock

import pytest
import snakemake_executor_plugin_slurm as plugin

from pllbm.planning.slurm_states import notice_ended_jobs


def polls_until_end(states, folder):
    """The number of polls until the job fails, or its negative if its outputs are to be checked."""
    executor, job = MagicMock(run_uuid="run"), MagicMock(external_jobid="7")
    executor.status_rate_limiter, executor._status_query_calls = nullcontext(), 1
    executor._status_query_min_seconds = executor._status_query_max_seconds = 0.0
    executor._status_query_total_seconds = 0.0
    executor.workflow.executor_settings.status_attempts = 1
    executor.workflow.executor_settings.status_command = "squeue"
    executor.get_status_command.return_value = "squeue"
    executor.workflow.executor_settings.init_seconds_before_status_checks = 1
    executor.next_seconds_between_status_checks = 1

    async def still_active():
        return [active async for active in plugin.Executor.check_active_jobs(executor, [job])]

    for number, state in enumerate(states, start=1):
        (folder / "squeue").write_text(f"#!/bin/sh\necho '{7 if state else 8}|{state}'\n")
        (folder / "squeue").chmod(0o755)
        if not asyncio.run(still_active()):
            is_failed = executor.report_job_error.called
            assert is_failed != executor.report_job_success.called
            return number if is_failed else -number
    return None


@pytest.mark.parametrize(
    ("is_mended", "states", "polls"),
    [
        (False, ["PREEMPTED"] * 6, None),
        (True, ["RUNNING", *["PREEMPTED"] * 5], 4),
        (True, ["PREEMPTED", "", "", ""], 3),
        (True, ["PREEMPTED", "PREEMPTED", "PENDING", "RUNNING", "PREEMPTED"], None),
        (False, ["CANCELLED by 1000"] * 4, None),
        (True, ["RUNNING", "CANCELLED by 1000"], 2),
        (True, ["RUNNING", "", "", ""], -4),
        (True, ["", "", ""], -3),
        (True, ["", "", "RUNNING", "", ""], None),
    ],
)
def test_a_job_that_has_ended_is_not_waited_for(is_mended, states, polls, tmp_path, monkeypatch):
    # No SLURM that this machine has may be asked.
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(plugin, "get_min_job_age", lambda: 300)
    monkeypatch.setattr(plugin, "query_job_status", plugin.query_job_status)
    monkeypatch.setattr(plugin.Executor, "check_active_jobs", plugin.Executor.check_active_jobs)
    if is_mended:
        notice_ended_jobs()
    assert polls_until_end(states, tmp_path) == polls
