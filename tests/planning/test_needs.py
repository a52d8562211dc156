import re

import pytest

from pllbm import InputError
from pllbm.planning.launch import check_cluster_names
from pllbm.planning.needs import Size, chain_needs, iteration_ms, summary_needs
from pllbm.sampler.options import checked_options
from pllbm.system.cores import usable_cores
from support import ROOT

PAPER = Size(2617, 1247, 2617 * 500)
CASES = {
    "paper size": (PAPER, "joint"),
    "paper size, assessor-only": (PAPER, "assessor-only"),
    "paper size, item-only": (PAPER, "item-only"),
    "10 x assessors": (Size(26_170, 1247, 26_170 * 500), "joint"),
    "10 x items": (PAPER._replace(items=12_470), "joint"),
    "transcriptome": (Size(11_000, 20_000, 11_000 * 2000), "joint"),
    "real tumours, default options": (PAPER, "joint"),
}


@pytest.mark.parametrize("case", CASES)
def test_what_a_job_asks_for_agrees_with_the_published_benchmark(case):
    page = (ROOT / "docs" / "performance.md").read_text()
    row = re.search(rf"^\| {case}(?: \(.*?\))? \| ([\d.]+) \|.*\| (\d+) \|$", page, re.MULTILINE)
    (size, model), (ms, megabytes) = CASES[case], map(float, row.groups())
    assert ms < iteration_ms(size, model) < 4 * ms
    for needs in (chain_needs, summary_needs):
        assert (
            megabytes < needs(size, checked_options(model=model, chains=1)).mem_mb < 5 * megabytes
        )


def test_a_factor_chain_asks_for_more_than_its_published_time():
    page = (ROOT / "docs" / "performance.md").read_text()
    ms = float(re.search(r"with 30 factors \| Real tumours \| (\d+) \|", page)[1])
    assert ms < iteration_ms(PAPER, "factor") < 4 * ms


def test_a_run_keeps_to_the_cores_that_slurm_gave_it(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert usable_cores() == 1


@pytest.mark.parametrize("name", ['it\'s "b"', "`a`", "$HOME", "a,b"])
def test_a_name_that_a_cluster_would_mangle_is_refused(name):
    with pytest.raises(InputError, match="cannot pass safely"):
        check_cluster_names(["it's (b); c", name], ["a,b"])
