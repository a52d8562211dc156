import json
import pickle
import shutil

import numpy as np
import pytest

import pllbm
from support import ROOT, planted

DATA = planted()[0]


def short(**options):
    return pllbm.fit(DATA, **{"iterations": 40, "chains": 2} | options)


def same(fit, other):
    arrays = ("w", "x", "log_likelihood")
    return (
        (fit.data, fit.options) == (other.data, other.options)
        and all(np.array_equal(getattr(fit, name), getattr(other, name)) for name in arrays)
        and np.array_equal(fit.strengths(1, 5), other.strengths(1, 5))
    )


def test_a_fit_comes_back_whole(tmp_path):
    fit = short()
    fit.save(tmp_path / "new" / "fit")
    assert same(fit, pllbm.load(tmp_path / "new" / "fit"))
    assert same(fit, pickle.loads(pickle.dumps(fit)))


@pytest.mark.parametrize("folder", sorted((ROOT / "tests" / "reference").glob("format_*")))
def test_a_fit_of_each_stored_format_opens_whole(folder):
    fit, expected = pllbm.load(folder), json.loads((folder / "expected.json").read_text())
    assert fit.data.orderings() == expected["orderings"]
    assert (fit.w.tolist(), fit.x.tolist()) == (expected["w"], expected["x"])
    np.testing.assert_allclose(fit.log_likelihood, expected["log_likelihood"])
    np.testing.assert_allclose(fit.strengths(1, -1), expected["last_strengths"])
    assert fit.summary(expected["chains_used"]).waic == pytest.approx(expected["waic"])
    longer = fit.extend(5)
    assert (longer.w[:, :-5] == fit.w).all()
    assert np.isfinite(longer.log_likelihood).all()


def test_another_fit_is_replaced_only_when_asked(tmp_path):
    first, second = short(chains=3), short(seed=2)
    first.save(tmp_path)
    first.summary().save(tmp_path)
    first.save(tmp_path)
    with pytest.raises(pllbm.InputError, match="holds other results"):
        second.save(tmp_path)
    assert same(first, pllbm.load(tmp_path))
    second.save(tmp_path, overwrite=True)
    assert same(second, pllbm.load(tmp_path))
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


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "fit.json").write_text('{"format_version": 99}')
    with pytest.raises(pllbm.InputError, match="upgrade pllbm"):
        pllbm.load(tmp_path)
