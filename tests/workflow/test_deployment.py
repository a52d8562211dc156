"""The workflow from elsewhere, as a module, and after a kill."""

import os
import shutil
import signal
import subprocess
import sys

import pytest
import yaml

import pllbm
from project import wait_for
from support import ROOT, planted, same_draws, thorough

CONFIG = {
    "cohorts": {"mine": {"rankings": "a.csv", "models": ["joint"], "fit": {"iterations": 20}}}
}
MODULE = """
configfile: "mine.yaml"

module pllbm:
    snakefile: {!r}
    config: config

use rule * from pllbm as pllbm_*
"""


@pytest.mark.parametrize("how", [thorough("from another folder"), "as a module"])
def test_the_workflow_runs(tmp_path, how):
    (tmp_path / "a.csv").write_text("a,b\nb,a\n")
    of_parent = {"samples": "samples.tsv"} if how == "as a module" else {}
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(CONFIG | of_parent))
    (tmp_path / "Snakefile").write_text(MODULE.format(str(ROOT / "workflow" / "Snakefile")))
    command = [sys.executable, "-m", "snakemake", "results/mine/fits/joint/chain_0.h5", "-c1"]
    if how == "from another folder":
        command += ["--snakefile", ROOT / "Snakefile", "--configfile", "mine.yaml"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "results/mine/fits/joint/chain_0.h5").exists()


@pytest.mark.parametrize("file", ["config/config.yaml", "mine.yaml"])
def test_an_own_configuration_takes_the_place_of_the_shipped_cohorts(project, file):
    (project.folder / "own/config").mkdir(parents=True)
    (project.folder / "own/a.csv").write_text("a,b\nb,a\n")
    (project.folder / "own" / file).write_text(yaml.safe_dump(CONFIG))
    command = [sys.executable, "-m", "snakemake", "cohorts", "-n", "-s", "../workflow/Snakefile"]
    command += ["--configfile", file] * (file == "mine.yaml")
    planned = subprocess.check_output(command, cwd=project.folder / "own", text=True)
    assert ("results/mine/" in planned, "results/demo/" in planned) == (True, False)
    assert max(map(len, planned.splitlines())) < 3000


def test_a_workflow_without_its_package_says_how_to_install_it(project):
    shutil.rmtree(project.folder / "workflow" / "lib")
    code = "import sys; sys.modules['pllbm'] = None; from snakemake.cli import main; main(['-n'])"
    done = subprocess.run([sys.executable, "-c", code], cwd=project.folder, capture_output=True)
    assert b"pip install 'pllbm[workflow] @ git+" in done.stdout + done.stderr


@pytest.mark.thorough
def test_the_same_command_carries_on_after_each_signal(project):
    planted()[0].to_frame().to_csv(project.folder / "a.csv")
    fit = {"iterations": 120_000, "burn_in": 100, "chains": 1}
    config = {"cohorts": {"mine": CONFIG["cohorts"]["mine"] | {"form": "ranks", "fit": fit}}}
    folder = project.folder / "results/mine/fits/joint"

    def recorded():
        return sum(path.stat().st_size for path in folder.glob("*.draft"))

    for sent in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT):
        before, run = recorded(), project.start("results/mine/fits/joint/fit.json", **config)
        wait_for(lambda: run.poll() is not None or recorded() > before + 1e5)  # noqa: B023
        if sent == signal.SIGKILL:
            os.killpg(run.pid, signal.SIGSTOP)
            said = project.run("results/mine/fits/joint/fit.json", fails=True, **config)
            assert "cannot be locked" in said
        os.killpg(run.pid, sent)
        assert run.wait() != 0, sent
    project.run("results/mine/fits/joint/fit.json", **config)
    assert "carries on" in (project.folder / "results/mine/logs/joint_chain_0.log").read_text()
    resumed = pllbm.load(folder)
    assert same_draws(resumed, pllbm.fit(resumed.data, **fit))


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("conda"), reason="conda is not installed")
def test_jobs_run_in_the_conda_environment(project):
    (project.folder / "a.csv").write_text("a,b\nb,a\n")
    project.run("results/mine/report.html", "--software-deployment-method", "conda", **CONFIG)
    assert list((project.folder / ".snakemake/conda").glob("*/conda-meta/numba-*"))
    assert pllbm.load(project.folder / "results/mine/fits/joint").options.iterations == 20
