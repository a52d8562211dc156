"""A run that is stopped, however and whenever, carries on to the draws of an unbroken one."""

import io
import itertools
import os
import re
import resource
import signal
import struct
import subprocess
import sys
import time
import zlib
from functools import partial

import numpy as np
import pytest

import pllbm
from pllbm.running import plan, recording
from pllbm.sampler import chain
from pllbm.storage.checkpoint import checkpoints_in
from pllbm.storage.draft import Draft
from support import heed_interrupts, planted, same_draws

ORDERINGS = [[set(ordering[:2]), *ordering[2:]] for ordering in planted()[0].orderings()]
DATA = pllbm.Rankings.from_orderings(ORDERINGS)
SHORT = {"iterations": 150, "burn_in": 40, "chains": 1}
# Forked children start at once, with the kernels loaded.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork")


def stopped(monkeypatch, steps, folder, data=DATA, **options):
    def some_steps(*given, whole_chain=chain.run_chain):
        run = whole_chain(*given)
        yield from (next(run) for _ in range(steps))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(recording, "_MOST_SECONDS_AT_RISK", 0)
        patch.setattr(recording, "run_chain", some_steps)
        pllbm.fit(data, out=folder, **SHORT | options)


@pytest.mark.parametrize(
    ("steps", "model"),
    [(10, {}), (10, {"shape": "learn"}), (4, {"model": "hierarchical"})],
    ids=str,
)
def test_a_run_carries_on_from_within_its_search(tmp_path, monkeypatch, caplog, steps, model):
    monkeypatch.setattr(chain, "_SEARCH_REPORT_SECONDS", 0)
    for _ in range(3):
        stopped(monkeypatch, steps, tmp_path, **model)
    assert same_draws(*(pllbm.fit(DATA, out=out, **SHORT | model) for out in (tmp_path, None)))
    assert caplog.text.count("carries on from iteration 10.") == 3
    assert not list(tmp_path.glob(".chain*"))


def old_journal(_):
    np.savez(record := io.BytesIO(), np.arange(9))
    return struct.pack("<QI", record.tell(), zlib.crc32(record.getvalue())) + record.getvalue()


@pytest.mark.parametrize("kind", ["checkpoint", "draft"])
@pytest.mark.parametrize(
    "damage", [lambda b: b[:-9], lambda b: b[:-99] + b"spoilt" * 33, old_journal]
)
def test_what_is_spoilt_or_outdated_is_drawn_again(tmp_path, monkeypatch, caplog, kind, damage):
    stopped(monkeypatch, 4, tmp_path, sampler="paper")
    (path,) = tmp_path.glob(f"*.{kind}")
    path.write_bytes(damage(path.read_bytes()))
    resumed = pllbm.fit(DATA, out=tmp_path, sampler="paper", **SHORT)
    assert same_draws(resumed, pllbm.fit(DATA, sampler="paper", **SHORT))
    assert path.name in caplog.text
    assert "carries on" not in caplog.text
    assert not list(tmp_path.glob(".chain*"))


def test_a_stop_at_any_write_resumes_to_the_same_draws(tmp_path, monkeypatch):
    """The folder is copied as a kill would leave it, before a write and halfway through one."""
    options, folder, moments = SHORT | {"sampler": "paper", "thin": 3}, tmp_path / "fit", []
    write, apply_patches = Draft.write, Draft._apply_patches

    def keep_copy(draft):
        draft._file.flush()
        moments.append({path.name: path.read_bytes() for path in folder.glob(".chain*")})

    def copying_write(draft, content):
        written = write(draft, content)
        keep_copy(draft)
        return written

    def apply_in_halves(draft):
        keep_copy(draft)
        patches = draft._patches
        for half in (patches[: len(patches) // 2], patches[len(patches) // 2 :]):
            draft._patches = half
            apply_patches(draft)
            keep_copy(draft)

    with monkeypatch.context() as patch:
        patch.setattr(recording, "_MOST_SECONDS_AT_RISK", 0)
        patch.setattr(Draft, "write", copying_write)
        patch.setattr(Draft, "_apply_patches", apply_in_halves)
        whole = pllbm.fit(DATA, out=folder, **options)
    distinct = list({tuple(sorted(files.items())): files for files in moments}.values())
    assert len(distinct) > 20
    for number, files in enumerate(distinct):
        (copy := tmp_path / str(number)).mkdir()
        for name, content in files.items():
            (copy / name).write_bytes(content)
        # Restoring tests every checksum.
        for checkpoint in checkpoints_in(copy, 0):
            Draft.restored(checkpoint).close()
        if number % 5 == 0:
            assert same_draws(pllbm.fit(DATA, out=copy, **options), whole)


def test_draws_are_written_once_and_the_checkpoint_does_not_grow(tmp_path, monkeypatch):
    sizes, commit = [], Draft.commit

    def measured(draft, *given):
        commit(draft, *given)
        sizes.append((draft.path.stat(), draft.path.with_suffix(".checkpoint").stat().st_size))

    monkeypatch.setattr(Draft, "commit", measured)
    options = SHORT | {"sampler": "paper", "iterations": 3000, "max_iterations": 20_000}
    pllbm.fit(DATA, out=tmp_path, target_ess=1e9, **options)
    stored = (tmp_path / "chain_0.h5").stat()
    assert {draft.st_ino for draft, _ in sizes} == {stored.st_ino}
    # At most the last chunk of each array is rewritten, whatever the length of the chain.
    assert max(checkpoint for _, checkpoint in sizes) < 700_000 < stored.st_size / 2
    pllbm.fit(DATA, out=tmp_path, target_ess=1e9, **options)
    assert (tmp_path / "chain_0.h5").stat().st_mtime_ns == stored.st_mtime_ns


@pytest.mark.parametrize(("steps", "is_used"), [(3, True), (4, False)])
def test_only_a_burn_in_serves_another_thinning(tmp_path, monkeypatch, caplog, steps, is_used):
    stopped(monkeypatch, steps, tmp_path, sampler="paper")
    options = SHORT | {"sampler": "paper", "thin": 7}
    assert same_draws(pllbm.fit(DATA, out=tmp_path, **options), pllbm.fit(DATA, **options))
    assert ("carries on" in caplog.text) == is_used


def test_a_kill_between_two_chains_renamings_loses_neither(tmp_path, monkeypatch):
    options, moved = SHORT | {"chains": 2, "sampler": "paper"}, []

    def move_one(draft, path):
        if moved:
            raise KeyboardInterrupt
        moved.append(draft.rename(path))

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr("pllbm.storage.chain_file.move_into_place", move_one)
        pllbm.fit(DATA, out=tmp_path, **options)
    whole = pllbm.fit(DATA, **options)
    monkeypatch.delattr(recording, "run_chain")
    pllbm.fit(DATA, out=tmp_path, **options)
    assert same_draws(pllbm.load(tmp_path), whole)


@pytest.mark.parametrize("other", ["data", "options", "code"])
def test_a_checkpoint_of_anything_else_is_not_resumed(tmp_path, monkeypatch, caplog, other):
    with monkeypatch.context() as patch:
        patch.setattr(plan, "CODE", "older" if other == "code" else plan.CODE)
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


@pytest.mark.thorough
def test_twenty_kills_at_random_moments_all_resume_to_the_same_draws(tmp_path, monkeypatch, caplog):
    """A moment is counted in writes, as the clock would make it depend on the machine's speed."""
    options = {"iterations": 500, "burn_in": 100, "chains": 2, "max_iterations": 900}
    options |= {"target_ess": 1e6}

    def count_writes(folder, kill_at=None):
        writes, write = itertools.count(), Draft.write

        def counted(draft, content):
            if next(writes) == kill_at:
                os.kill(os.getpid(), signal.SIGKILL)
            return write(draft, content)

        with monkeypatch.context() as patch:
            patch.setattr(recording, "_MOST_SECONDS_AT_RISK", 0)
            patch.setattr(chain, "_SEARCH_REPORT_SECONDS", np.inf)
            patch.setattr(Draft, "write", counted)
            pllbm.fit(DATA, out=folder, **options)
        return next(writes)

    n_writes, whole = count_writes(tmp_path / "counted"), pllbm.fit(DATA, **options)
    for moment in np.random.default_rng(0).choice(n_writes, 20, replace=False):
        folder = tmp_path / str(moment)
        child = forked(partial(count_writes, folder, kill_at=moment))
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        pllbm.fit(DATA, out=folder, **options)
        assert same_draws(pllbm.load(folder), whole)
    assert len(set(re.findall(r"carries on from iteration (\S+)\.", caplog.text))) > 3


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
        return sum(path.stat().st_size for path in tmp_path.glob("out/*.draft"))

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
