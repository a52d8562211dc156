"""Compiled code is never stale, and the hot loops use vector instructions."""

import os
import re
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest

from pllbm.model.logarithm import sum_of_logs
from pllbm.sampler.bounds import fill_bounds, make_bounds
from pllbm.sampler.choice import exponentiate
from pllbm.sampler.margin import gather, joined_score, tabulate_prior
from pllbm.sampler.statistics import zero_table
from support import ROOT


def test_an_edit_to_a_callee_in_another_file_is_compiled_anew(tmp_path):
    shutil.copytree(
        ROOT / "workflow/lib/pllbm", tmp_path / "pllbm", ignore=shutil.ignore_patterns("*.pyc")
    )
    code = "from pllbm.sampler.choice import *; print(exponentiate(np.zeros(1), 1))"

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(
            [sys.executable, "-c", code],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        return float(done.stdout), "Compiling" in done.stderr

    assert [run(), run()] == [(0, True), (0, False)]
    callee = tmp_path / "pllbm/model/exponential.py"
    callee.write_text(callee.read_text().replace("series = 1.0 +", "series = 2.0 +"))
    assert run() == (pytest.approx(np.log(2)), True)


def test_the_hot_loops_use_vector_instructions():
    table = zero_table(3, 40)
    margin = gather(table, np.zeros(3, np.int32), tabulate_prior(1.0, 0.5, 9, 9))
    for function, arguments in (
        (sum_of_logs, (np.ones(9),)),
        (exponentiate, (np.ones(9), 9)),
        (joined_score, (table, 0, table, 1, margin.prior)),
        (fill_bounds, (make_bounds(margin), margin, 0)),
    ):
        # Code that comes from the cache cannot be inspected.
        afresh = numba.jit(**function.targetoptions)(function.py_func)
        afresh(*arguments)
        assembly = afresh.inspect_asm(afresh.signatures[0])
        assert re.search(
            r"mulp[sd]|fmadd\d+p[sd]|fm(ul|la)\S*\s+v\d|fm(ul|la)\.[24][sd]", assembly
        ), function
