import hashlib
import json
import pickle
import shutil
from dataclasses import asdict

import numpy as np
import pytest

import pllbm
from pllbm.storage.hdf5 import FORMAT_VERSION, writing
from support import ROOT, planted, same_draws

DATA = planted()[0]


def short(**options):
    return pllbm.fit(DATA, **{"iterations": 40, "chains": 2} | options)


def test_a_fit_comes_back_whole(tmp_path):
    fit = short()
    fit.save(tmp_path / "new" / "fit")
    assert same_draws(fit, pllbm.load(tmp_path / "new" / "fit"))
    assert same_draws(fit, pickle.loads(pickle.dumps(fit)))


@pytest.mark.parametrize("folder", sorted((ROOT / "tests" / "reference").glob("format_*")))
def test_a_fit_of_each_stored_format_opens_whole(folder):
    fit, expected = pllbm.load(folder), json.loads((folder / "expected.json").read_text())
    assert json.dumps(fit.data.orderings(), default=sorted) == json.dumps(expected["orderings"])
    assert (fit.w.tolist(), fit.x.tolist()) == (expected["w"], expected["x"])
    np.testing.assert_allclose(fit.log_likelihood, expected["log_likelihood"])
    np.testing.assert_allclose(fit.strengths(1, -1), expected["last_strengths"])
    assert fit.summary(expected["chains_used"]).waic == pytest.approx(expected["waic"])
    if "effects" in expected:
        effects = fit.summary(expected["chains_used"]).effects()
        np.testing.assert_allclose(effects["mean"], expected["effects"])
    shapes = fit.summary(expected["chains_used"]).to_dict()["shapes"]
    assert shapes == pytest.approx(expected.get("shapes", {}))
    longer = fit.extend(5 * fit.options.thin)
    assert (longer.w[:, :-5] == fit.w).all()
    assert np.isfinite(longer.log_likelihood).all()


@pytest.mark.parametrize("stored", sorted((ROOT / "tests" / "reference").glob("format_*")))
def test_a_fit_of_each_stored_format_is_recognised_and_extended_in_place(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "fit")
    fit = pllbm.load(folder)
    fit.save(folder)
    assert same_draws(pllbm.load(folder), fit)
    shutil.copy(stored / "fit.json", folder)
    longer = fit.extend(6)
    longer.save(folder)
    assert same_draws(pllbm.load(folder), longer)


def test_the_same_call_keeps_and_extends_the_draws_of_an_earlier_release(tmp_path, caplog):
    folder = shutil.copytree(ROOT / "tests" / "reference" / "format_2", tmp_path / "fit")
    fit = pllbm.load(folder)
    options = asdict(fit.options)
    assert same_draws(pllbm.fit(fit.data, out=folder, **options), fit)
    assert "They are kept" in caplog.text
    longer = pllbm.fit(fit.data, out=folder, **options | {"iterations": fit.options.iterations + 6})
    assert same_draws(longer, fit.extend(6))
    anew = pllbm.fit(fit.data, out=folder, overwrite=True, **asdict(longer.options))
    assert same_draws(anew, pllbm.fit(fit.data, **asdict(longer.options)))


def test_a_fit_from_before_an_option_opens_with_its_default(tmp_path):
    fit = short(chains=1, out=tmp_path)
    record = json.loads((tmp_path / "fit.json").read_text())
    del record["options"]["split_cap"]
    (tmp_path / "fit.json").write_text(json.dumps(record))
    header = fit._chains[0].header
    with (tmp_path / "chain_0.h5").open("r+b") as file:
        older = {name: value for name, value in header["options"].items() if name != "split_cap"}
        with writing(file, header | {"options": older}, amend=True):
            pass
    assert same_draws(pllbm.load(tmp_path), fit)
    assert short(chains=1, iterations=50, out=tmp_path).options.split_cap == 40


def test_another_fit_is_replaced_only_when_asked(tmp_path):
    first, second = short(chains=3), short(seed=2)
    first.save(tmp_path)
    first.summary().save(tmp_path)
    first.save(tmp_path)
    with pytest.raises(pllbm.InputError, match="holds other results"):
        second.save(tmp_path)
    assert same_draws(first, pllbm.load(tmp_path))
    second.save(tmp_path, overwrite=True)
    assert same_draws(second, pllbm.load(tmp_path))
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize("name", ["fit.json", "rankings.h5", "chain_1.h5"])
def test_a_cut_off_or_missing_file_is_named(tmp_path, name):
    short().save(tmp_path)
    path = tmp_path / name
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(pllbm.InputError, match=f"{name}: the file is damaged"):
        pllbm.load(tmp_path)
    path.unlink()
    with pytest.raises(pllbm.InputError, match=name):
        pllbm.load(tmp_path)


def test_a_chain_of_another_fit_is_refused(tmp_path):
    short().save(tmp_path / "a")
    short(seed=2).save(tmp_path / "b")
    shutil.copy(tmp_path / "b" / "chain_0.h5", tmp_path / "a")
    with pytest.raises(pllbm.InputError, match="belongs to another fit"):
        pllbm.load(tmp_path / "a")


def test_the_present_format_has_its_references():
    for kind in ("format", "ensemble"):
        assert (ROOT / "tests" / "reference" / f"{kind}_{FORMAT_VERSION}").is_dir()


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "fit.json").write_text('{"format_version": 99}')
    with pytest.raises(pllbm.InputError, match="upgrade pllbm"):
        pllbm.load(tmp_path)


def test_a_fit_records_what_made_it(tmp_path):
    (tmp_path / "a.csv").write_bytes(content := b"a,b\nb,a\n")
    pllbm.fit(pllbm.read_rankings(tmp_path / "a.csv"), iterations=9, seed=7, out=tmp_path / "fit")
    record = json.loads((tmp_path / "fit" / "fit.json").read_text())
    assert list(record["input_sha256"].values()) == [hashlib.sha256(content).hexdigest()]
    assert record["versions"]["numpy"] == record["sampled_with"][3]["numpy"] == np.__version__
    assert record["options"]["seed"] == 7
