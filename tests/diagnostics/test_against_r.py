"""The answers of R's posterior, loo and mclust."""

import numpy as np
import pytest
from scipy.signal import lfilter

from pllbm.diagnostics.recovery import ari, cari
from pllbm.diagnostics.traces import diagnose
from pllbm.posterior.waic import terms_of
from support import reference

R = reference("r_values")


def as_in_r(value):
    return pytest.approx(value, rel=0, abs=1e-8)


@pytest.mark.parametrize("name", R["diagnostics"])
def test_rhat_and_ess(name):
    case = R["diagnostics"][name]
    assert diagnose(np.array(case["chains"]))[:2] == as_in_r((case["rhat"], case["ess_bulk"]))


def test_waic():
    case = R["waic"]
    draws = np.array(case["log_likelihood_draws_by_assessors"])
    result = terms_of((logs, logs, 0.0) for logs in draws).total()
    assert result[:3] == as_in_r((case["waic"], case["se"], case["p_waic"]))


def test_ari_and_cari():
    case = R["recovery"]
    w, x = ((case[f"{margin}_true"], case[f"{margin}_estimate"]) for margin in "wx")
    assert (ari(*w), ari(*x), cari(*w, *x)) == as_in_r((case["ari_w"], case["ari_x"], case["cari"]))


@pytest.mark.thorough
@pytest.mark.parametrize("length", [4, 5, 9, 20, 101])
def test_short_and_antithetic_chains_get_what_arviz_gives(length):
    from arviz_stats.base import array_stats

    rng = np.random.default_rng(length)
    for correlation in np.linspace(-0.9, 1, 20):
        draws = lfilter([1], [1, -correlation], rng.normal(size=(3, length)))
        rhat = max(array_stats.rhat(draws, method=method) for method in ("z_scale", "folded"))
        ess = array_stats.ess(draws, method="bulk")
        assert diagnose(draws)[:2] == as_in_r((float(rhat), float(ess)))
