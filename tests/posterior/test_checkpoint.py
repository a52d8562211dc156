"""A run that is stopped, however and whenever, carries on to the draws of an unbroken one."""

import os
import re
import resource
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import pllbm
from pllbm.posterior import recording
from pllbm.sampler import chain
from support import heed_interrupts, planted, same_draws

ORDERINGS = [[set(own[:2]), *own[2:]] for own in planted()[0].orderings()]
DATA = pllbm.Rankings.from_orderings(ORDERINGS)
SHORT = {"iterations": 150, "burn_in": 40, "chains": 1}
# Forked children start at once, with the kernels loaded.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork")


def stopped(monkeypatch, steps, folder, data=DATA, **options):
    def some_steps(*given):
        run = chain.run_chain(*given)
        yield from (next(run) for _ in range(steps))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(recording, "run_chain", some_steps)
        pllbm.fit(data, out=folder, **SHORT | options)


def test_a_run_carries_on_from_within_its_search(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(chain, "_SEARCH_STEP", 0)
    monkeypatch.setattr("pllbm.posterior.checkpoint._AT_RISK", 0)
    for _ in range(3):
        stopped(monkeypatch, 20, tmp_path)
    assert same_draws(pllbm.fit(DATA, out=tmp_path, **SHORT), pllbm.fit(DATA, **SHORT))
    assert caplog.text.count("carries on from iteration 10.") == 3
    assert not list(tmp_path.glob("*.checkpoint"))


@pytest.mark.parametrize("damage", [lambda b: b[:-9], lambda b: b[:-99] + bytes(200)])
def test_a_spoilt_record_is_drawn_again(tmp_path, monkeypatch, caplog, damage):
    stopped(monkeypatch, 3, tmp_path, sampler="paper")
    (path,) = tmp_path.glob("*.checkpoint")
    path.write_bytes(damage(path.read_bytes()))
    resumed = pllbm.fit(DATA, out=tmp_path, sampler="paper", **SHORT)
    assert same_draws(resumed, pllbm.fit(DATA, sampler="paper", **SHORT))
    assert "carries on from iteration 24." in caplog.text


@pytest.mark.parametrize("other", ["data", "options", "code"])
def test_a_checkpoint_of_anything_else_is_not_resumed(tmp_path, monkeypatch, caplog, other):
    with monkeypatch.context() as patch:
        patch.setattr(recording, "CODE", "older" if other == "code" else recording.CODE)
        data = pllbm.Rankings.from_orderings(ORDERINGS[::-1]) if other == "data" else DATA
        stopped(monkeypatch, 3, tmp_path, data, shape=4 if other == "options" else 5)
    assert same_draws(pllbm.fit(DATA, out=tmp_path, **SHORT), pllbm.fit(DATA, **SHORT))
    assert "carries on" not in caplog.text


@pytest.mark.parametrize("lost", [["fit.json"], ["fit.json", "rankings.h5"]])
def test_a_save_that_was_cut_short_is_finished(tmp_path, lost):
    whole = pllbm.fit(DATA, out=tmp_path, **SHORT)
    for name in lost:
        (tmp_path / name).rename(tmp_path / f".partial-0123abcd-{name}")
    with pytest.raises(pllbm.InputError, match="holds other results"):
        pllbm.fit(DATA, out=tmp_path, seed=2, **SHORT)
    pllbm.fit(DATA, out=tmp_path, **SHORT)
    assert same_draws(pllbm.load(tmp_path), whole)
    assert not list(tmp_path.glob(".partial*"))


def forked(work):
    if (child := os.fork()) == 0:
        try:
            work()
        except OSError as error:
            os._exit(error.errno)
        finally:
            os._exit(0)
    return child


def test_twenty_kills_at_random_moments_all_resume_to_the_same_draws(tmp_path, caplog):
    options = {"iterations": 500, "burn_in": 100, "chains": 2, "max_iterations": 900}
    options |= {"target_ess": 1e6}
    pllbm.fit(DATA, **SHORT, target_ess=1)
    began, whole = time.perf_counter(), pllbm.fit(DATA, out=tmp_path / "whole", **options)
    lasts, rng, kills = time.perf_counter() - began, np.random.default_rng(0), 0
    while kills < 20:
        folder = tmp_path / str(rng.random())
        child = forked(lambda: pllbm.fit(DATA, out=folder, **options))  # noqa: B023
        time.sleep(lasts * rng.random())
        os.kill(child, signal.SIGKILL)
        kills += os.WIFSIGNALED(os.waitpid(child, 0)[1])
        pllbm.fit(DATA, out=folder, **options)
        assert same_draws(pllbm.load(folder), whole)
    print(resumed := re.findall(r"Chain 0 carries on from iteration (\S+)\.", caplog.text))
    assert len(set(resumed)) > 1


@pytest.mark.parametrize("most_bytes", [100, 20_000, 60_000])
@pytest.mark.parametrize("step", ["sampling", "saving"])
def test_a_full_disk_damages_nothing(tmp_path, step, most_bytes):
    longer = SHORT | {"iterations": 2000, "seed": 2, "sampler": "paper"}
    earlier, later = pllbm.fit(DATA, out=tmp_path, **SHORT), pllbm.fit(DATA, **longer)

    def work():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
        if step == "saving":
            later.save(tmp_path, overwrite=True)
        pllbm.fit(DATA, out=tmp_path, overwrite=True, **longer)

    assert (
        os.strerror(os.waitstatus_to_exitcode(os.waitpid(forked(work), 0)[1])) == "File too large"
    )
    assert same_draws(pllbm.load(tmp_path), earlier)
    assert same_draws(pllbm.fit(DATA, out=tmp_path, overwrite=True, **longer), later)


@pytest.mark.thorough
def test_the_same_command_carries_on_after_each_signal_and_a_full_disk(tmp_path):
    planted()[0].to_frame().to_csv(tmp_path / "a.csv")
    command = [sys.executable, "-m", "pllbm", "fit", "a.csv", "--form", "ranks", "--out", "out"]
    command += ["--iterations", "120000", "--burn-in", "100", "--chains", "1"]

    def start(**more):
        pipe = subprocess.PIPE
        return subprocess.Popen(command, cwd=tmp_path, stdout=pipe, stderr=pipe, text=True, **more)

    def recorded():
        return sum(path.stat().st_size for path in tmp_path.glob("out/*.checkpoint"))

    full = start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5)))
    assert re.search(
        r"error: out\S*: File too large. Nothing stored is damaged", full.communicate()[1]
    )
    for sent in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        before, run = recorded(), start(preexec_fn=heed_interrupts)
        while recorded() <= before + 10**5 and run.poll() is None:
            time.sleep(0.02)
        run.send_signal(sent)
        assert "Traceback" not in run.communicate()[1]
        assert run.returncode != 0
    assert "carries on from" in start().communicate()[1]
    resumed = pllbm.load(tmp_path / "out")
    assert same_draws(resumed, pllbm.fit(resumed.data, iterations=120_000, burn_in=100, chains=1))
