"""An ensemble on disk: saved, grown, stopped and replaced."""

import json
import shutil
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

import pllbm
from pllbm.bootstrap import running
from support import ROOT, planted, same_members

DATA = planted()[0]


def short(**options):
    return pllbm.ensemble(DATA, **{"members": 2, "iterations": 20, "threads": 1} | options)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


@pytest.fixture
def made(monkeypatch):
    """The numbers of the members that are fitted. Number 2 is stopped the first time."""
    numbers, make = [], running.make_member

    def counted(recipe, number, on_iterations):
        numbers.append(number)
        if number == 2 and numbers.count(2) == 1:
            raise KeyboardInterrupt
        return make(recipe, number, on_iterations)

    monkeypatch.setattr(running, "make_member", counted)
    return numbers


def test_an_ensemble_comes_back_whole(planted_ensemble, tmp_path):
    planted_ensemble.save(tmp_path / "new")
    stored = pllbm.load(tmp_path / "new")
    assert (stored.data, stored.options) == (DATA, planted_ensemble.options)
    assert same_members(stored._members, planted_ensemble._members)


@pytest.mark.parametrize("stored", sorted((ROOT / "tests" / "reference").glob("ensemble_*")))
def test_an_ensemble_of_each_stored_format_opens_whole_and_can_grow(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "ensemble")
    found, expected = pllbm.load(folder), json.loads((folder / "expected.json").read_text())
    for margin in ("assessors", "items"):
        np.testing.assert_allclose(found.similarity(margin), expected[margin])
    # The factor model predicts by sampling, so both sides are means over seeds.
    seeds = range(40) if found.options.model == "factor" else [found.options.seed]
    seeded = (
        pllbm.Ensemble(found.data, replace(found.options, seed=s), found._members) for s in seeds
    )
    densities = np.array([one.predict(found.data)["log_density"] for one in seeded])
    errors = densities.std(axis=0) / np.sqrt(len(densities))
    gaps = abs(densities.mean(axis=0) - expected["log_density"])
    assert (gaps <= np.maximum(0.02 * np.abs(expected["log_density"]), 4 * errors)).all()
    options = {"model": found.options.model, "iterations": 20, "thin": 5}
    options["factors"] = found.options.factors
    grown = pllbm.ensemble(found.data, len(found) + 1, out=folder, **options)
    assert same_members(grown._members[:-1], found._members)


def test_a_stopped_run_carries_on_and_more_members_cost_only_the_new_ones(tmp_path, made):
    with pytest.raises(KeyboardInterrupt):
        short(members=3, out=tmp_path)
    assert not files(tmp_path)
    short(members=3, out=tmp_path)
    grown = short(members=4, out=tmp_path)
    assert made == [0, 1, 2, 2, 3]
    assert same_members(pllbm.load(tmp_path)._members, short(members=4)._members)
    assert (len(grown), list(tmp_path.glob(".members*"))) == (4, [])


@pytest.mark.parametrize("change", [{"members": 1}, {"seed": 2}, {"shape": 2}])
def test_other_results_are_replaced_only_when_asked(tmp_path, change):
    short(out=tmp_path).summary().save(tmp_path)
    before = files(tmp_path)
    with pytest.raises(pllbm.InputError, match=r"holds (other results|this ensemble with more)"):
        short(out=tmp_path, **change)
    assert files(tmp_path) == before
    found = short(out=tmp_path, overwrite=True, **change)
    members = {f"member_{number}.h5" for number in range(len(found))}
    assert set(files(tmp_path)) == {"ensemble.json", "rankings.h5", *members}


def test_members_of_a_stopped_run_outlast_a_smaller_one(tmp_path, made):
    with pytest.raises(KeyboardInterrupt):
        short(members=3, out=tmp_path)
    short(members=1, out=tmp_path)
    short(members=3, out=tmp_path)
    assert made == [0, 1, 2, 2]


def test_a_replacement_that_is_stopped_costs_nothing(tmp_path, made):
    short(out=tmp_path)
    before = files(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        short(out=tmp_path, members=3, seed=2, overwrite=True)
    assert files(tmp_path) == before


def test_a_fit_and_an_ensemble_never_share_a_folder(tmp_path):
    def fit(**options):
        return pllbm.fit(DATA, iterations=10, chains=1, out=tmp_path, **options)

    short(out=tmp_path)
    with pytest.raises(pllbm.InputError, match="holds other results"):
        fit()
    fit(overwrite=True)
    assert set(files(tmp_path)) == {"fit.json", "rankings.h5", "chain_0.h5"}
    with pytest.raises(pllbm.InputError, match="holds other results"):
        short(out=tmp_path)
    short(out=tmp_path, members=1, overwrite=True)
    assert set(files(tmp_path)) == {"ensemble.json", "rankings.h5", "member_0.h5"}


def test_a_damaged_or_foreign_member_is_named_and_the_same_call_mends_it(tmp_path):
    found, path = short(out=tmp_path), tmp_path / "member_1.h5"
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(pllbm.InputError, match=r"member_1\.h5: the file is damaged"):
        pllbm.load(tmp_path)
    shutil.copy(tmp_path / "member_0.h5", path)
    with pytest.raises(pllbm.InputError, match=r"member_1\.h5: this member belongs to another"):
        pllbm.load(tmp_path)
    short(out=tmp_path)
    assert same_members(pllbm.load(tmp_path)._members, found._members)


def test_an_ensemble_with_a_damaged_manifest_is_replaced_whole(tmp_path):
    short(out=tmp_path)
    (tmp_path / "ensemble.json").write_text("{")
    pllbm.fit(DATA, iterations=10, chains=1).save(tmp_path, overwrite=True)
    assert set(files(tmp_path)) == {"fit.json", "rankings.h5", "chain_0.h5"}


def test_a_folder_that_filled_during_the_wait_is_refused_before_any_member_is_fitted(
    tmp_path, monkeypatch
):
    @contextmanager
    def lock_after_another_run(_path):
        pllbm.ensemble(DATA, 1, seed=2, iterations=4).save(tmp_path)
        monkeypatch.setattr("pllbm.bootstrap.fitting.run_members", None)
        yield

    monkeypatch.setattr("pllbm.storage.folder.exclusive_lock", lock_after_another_run)
    with pytest.raises(pllbm.InputError, match="holds other results"):
        pllbm.ensemble(DATA, 1, out=tmp_path, iterations=4)


def test_a_folder_that_lost_its_manifest_names_it(planted_ensemble, tmp_path):
    planted_ensemble.save(tmp_path)
    (tmp_path / "ensemble.json").unlink()
    with pytest.raises(pllbm.InputError, match=r"not a stored ensemble, .* no ensemble\.json"):
        pllbm.load(tmp_path)
