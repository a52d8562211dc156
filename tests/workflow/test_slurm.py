"""The profile on a real one-node SLURM. It starts daemons as root, so it runs only if asked to."""

import os
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

import pllbm
from project import Project, wait_for
from support import planted, same_draws

pytestmark = [
    pytest.mark.thorough,
    pytest.mark.skipif(os.getenv("PLLBM_START_SLURM") != "1", reason="PLLBM_START_SLURM is not 1"),
]
# The executor drops SLURM_CONF, so the file has to be here.
CONF = Path("/etc/slurm/slurm.conf")
NAME = "it's (b); c"
CHAIN = f"results/{NAME}/fits/joint/chain_0.h5"
SACCT = """#!/bin/sh
squeue --noheader --states=all '--format=%i|%T' | sed 's/CANCELLED/CANCELLED by 1000/'
"""


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def settings(folder):
    return {
        "ClusterName": "test",
        "SlurmctldHost": "localhost",
        "SlurmUser": "root",
        "AuthInfo": f"socket={folder}/socket",
        "CommunicationParameters": "NoInAddrAny,NoCtldInAddrAny",
        "StateSaveLocation": f"{folder}/state",
        "SlurmdSpoolDir": f"{folder}/spool",
        "SlurmctldPidFile": f"{folder}/controller.pid",
        "SlurmdPidFile": f"{folder}/node.pid",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core_Memory",
        "SlurmdParameters": "config_overrides",
        "SchedulerParameters": "batch_sched_delay=0",
        "NodeName": "localhost CPUs=2 RealMemory=8000",
        "PartitionName": "short Nodes=ALL Default=YES State=UP",
    }


@pytest.fixture
def slurm():
    assert socket.gethostbyname(socket.gethostname()).startswith("127."), "it would leave loopback"
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        os.chmod(folder, 0o755)
        with CONF.open("x") as file:  # never in place of a real one
            stack.callback(CONF.unlink)
            file.writelines(f"{key}={value}\n" for key, value in settings(folder).items())

        def start(*command):
            log = stack.enter_context(Path(folder, f"{command[0]}.out").open("w"))
            daemon = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            stack.callback(daemon.terminate)

        subprocess.run(["mungekey", "-c", "-k", f"{folder}/key"], check=True)
        files = [f"--{name}-file={folder}/{name}" for name in ("key", "pid", "log", "seed")]
        start("munged", "-F", f"--socket={folder}/socket", *files)
        wait_for(Path(folder, "socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "localhost")
        wait_for(lambda: "idle" in ask("sinfo"))
        stack.callback(ask, "scancel", "--partition=short")
        yield


def test_a_chain_that_is_cancelled_from_outside_finishes_as_a_local_run_does(
    slurm, tmp_path, server, monkeypatch
):
    # This SLURM keeps no accounting, so squeue stands in for sacct, and words a cancellation as it.
    (sacct := tmp_path / "sacct").write_text(SACCT)
    sacct.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    server.answers["/a.csv"] = [planted()[0].to_frame().to_csv().encode()]
    fit = {"iterations": 60_000, "burn_in": 100, "chains": 1}
    cohort = {"rankings": f"{server.url}/a.csv", "form": "ranks", "models": ["joint"], "fit": fit}
    config = {"cohorts": {NAME: cohort | {"held_out": {"share": 0}}}}
    targets = [f"results/{NAME}/tables/{name}.tsv" for name in ("waic", "clusters")]
    cluster, local = Project(tmp_path / "a 'cluster'"), Project(tmp_path / "local")
    profile = cluster.folder / "workflow/profiles/slurm/config.yaml"
    lines = profile.read_text().replace("my_partition", "short")
    lines = lines.replace("# slurm_partition", "slurm_partition")
    quick = "slurm-init-seconds-before-status-checks: 2\nseconds-between-status-checks: 2\n"
    profile.write_text(lines + quick)

    unsafe = {"cohorts": {"$(a)": cohort}}
    flags = "--profile", "workflow/profiles/slurm"
    refused = cluster.start("results/$(a)/data/rankings.h5", *flags, **unsafe)
    assert refused.wait() != 0
    assert "cannot pass safely" in (cluster.folder / "said.txt").read_text()

    with cluster.start(*targets, *flags, **config) as run:
        files = (cluster.folder / CHAIN).parent.glob
        wait_for(lambda: run.poll() or any(p.stat().st_size > 1e6 for p in files("*.draft")))
        ask("scancel", "--state=RUNNING")
        said = cluster.finish(run)
    assert (
        "Chain 0 carries on from"
        in (cluster.folder / f"results/{NAME}/logs/joint_chain_0.log").read_text()
    ), said
    jobs = ask("squeue", "--noheader", "--states=all", "--sort=i", "--format=%k|%T|%C|%m|%l")
    print(jobs)
    rules = [line.split("_wildcards")[0] for line in jobs.splitlines()]
    assert rules[:4] == ["rule_rank", "rule_sample_chain", "rule_sample_chain", "rule_summarise"]
    first, retry = (line.split("|")[1:] for line in jobs.splitlines()[1:3])
    assert first == ["CANCELLED", "1", "1001M", "21:00"]
    assert retry == ["COMPLETED", "1", "2002M", "42:00"]

    local.run(*targets, **config)
    for table in [*targets, f"results/{NAME}/fits/joint/consensus.tsv"]:
        assert (cluster.folder / table).read_text() == (local.folder / table).read_text()
    assert same_draws(*(pllbm.load((run.folder / CHAIN).parent) for run in (cluster, local)))
