"""Compiled code is never stale, and the hot loops use vector instructions."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from pllbm.numerics.compiled import kernel
from pllbm.numerics.kernel_cache import can_be_compiled_ahead
from pllbm.numerics.logarithm import sum_of_logs
from pllbm.numerics.random_choices import exponentiate
from pllbm.sampler.margin import build_margin, joined_score
from pllbm.sampler.margin_prior import tabulate_prior
from pllbm.sampler.moves.sweep.bounds import fill_bounds, make_bounds
from pllbm.sampler.moves.sweep.close_bounds import most_fit
from pllbm.sampler.moves.sweep.linear_bounds import _add_two_groups
from pllbm.sampler.tables import zero_table
from support import ROOT


@pytest.fixture
def run(tmp_path):
    """Starts copies of a small job, and gives each one's answer and whether it compiled."""
    shutil.copytree(
        ROOT / "workflow/lib/pllbm", tmp_path / "pllbm", ignore=shutil.ignore_patterns("*.pyc")
    )
    code = "from pllbm.numerics.random_choices import *; print(exponentiate(np.zeros(1), 1))"
    code += "; print(len(exponentiate.stats.cache_misses))"

    def run(copies=1, **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        jobs = [
            subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, env=environment, stdout=-1)
            for _ in range(copies)
        ]
        return sorted(tuple(map(float, job.communicate()[0].split())) for job in jobs)

    return run


def test_jobs_share_compiled_code_unless_it_is_stale_damaged_or_for_another_processor(
    run, tmp_path
):
    assert run(3) == [(0, 0), (0, 0), (0, 1)]
    assert run(NUMBA_CPU_NAME="generic") == [(0, 1)]
    assert run() == [(0, 0)]
    for entry in tmp_path.glob("cache/*/exponentiate-*"):
        entry.write_bytes(entry.read_bytes()[:-50])
    assert run() == [(0, 1)]
    callee = tmp_path / "pllbm/numerics/exponential.py"
    callee.write_text(callee.read_text().replace("series = 1.0 +", "series = 2.0 +"))
    assert run() == [(pytest.approx(np.log(2)), 1)]


def test_a_job_runs_with_nowhere_to_keep_its_code(run, tmp_path, capfd):
    assert run(NUMBA_CACHE_DIR=str(tmp_path / "pllbm/cli.py/cache")) == [(0, 1)]
    assert "Set NUMBA_CACHE_DIR" in capfd.readouterr().err


def test_a_kernel_is_compiled_ahead_only_if_that_would_save_the_work(tmp_path):
    def double(value):
        return 2 * value

    first, second, homeless = (kernel(double) for _ in range(3))
    first._cache.cache_path = second._cache.cache_path = tmp_path / "cache"
    homeless._cache.cache_path = Path(__file__, "cache")
    assert can_be_compiled_ahead(second)
    first(1)
    assert not any(map(can_be_compiled_ahead, (first, second, homeless, double)))


@pytest.mark.thorough
def test_a_first_fit_loads_the_sampler_that_another_process_compiled(tmp_path):
    code = "import pllbm; from pllbm.sampler.general.segment import compiled_loop, iterate"
    code += "; pllbm.fit(pllbm.Rankings.from_orderings([range(20), [2]]), iterations=3)"
    code += "; stats = compiled_loop(iterate).stats"
    code += "; print(len(stats.cache_hits), len(stats.cache_misses))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).split() == [
        b"1",
        b"0",
    ]


def test_the_hot_loops_use_vector_instructions():
    table = zero_table(3, 40)
    margin = build_margin(table, np.zeros(3, np.int32), tabulate_prior(1.0, 0.5, 9, 9))
    for function, arguments in (
        (sum_of_logs, (np.ones(9),)),
        (exponentiate, (np.ones(9), 9)),
        (joined_score, (table, 0, table, 1, margin.prior)),
        (fill_bounds, (make_bounds(margin), margin, 0)),
        (_add_two_groups, (make_bounds(margin).linear, 0, 0, 0, 64)),
        (most_fit, (make_bounds(margin).terms[0], make_bounds(margin).entity)),
    ):
        # Code that comes from the cache cannot be inspected.
        afresh = numba.jit(**function.targetoptions | {"no_cpython_wrapper": False})(
            function.py_func
        )
        afresh(*arguments)
        assembly = afresh.inspect_asm(afresh.signatures[0])
        assert re.search(
            r"mulp[sd]|fmadd\d+p[sd]|fm(ul|la)\S*\s+v\d|fm(ul|la)\.[24][sd]", assembly
        ), function
