import json

import pytest

from pllbm import InputError
from pllbm.planning.cohort import find_cohort
from pllbm.planning.paths import any_of, chain_files, main_summary
from pllbm.planning.resources import JobResources
from pllbm.system.dependencies import PACKAGE, source_files
from support import shipped_config


class Wildcards(dict):
    """As Snakemake's: they are read by name, and iterate over their values."""

    __getattr__ = dict.__getitem__

    def __iter__(self):
        return iter(self.values())


def cohort(**changes):
    settings = {"rankings": "a.soi", "models": ["item-only", "joint"], "fit": {"chains": 2}}
    return find_cohort(shipped_config(cohorts={"mine": settings | changes}), "mine")


def resources(on_cluster=False, shared_paths=(), **changes):
    return JobResources({"mine": cohort(**changes)}, {}, lambda: on_cluster, shared_paths)


def asked(of_rule, attempt=1):
    job = Wildcards(cohort="mine", fit="joint")
    return {name: amount(job, input=[], attempt=attempt) for name, amount in of_rule.items()}


@pytest.fixture
def record_size(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "results/mine/data").mkdir(parents=True)
    return lambda *size: (folder / "preparation.json").write_text(
        json.dumps({"size": size, "files": ["a.soi"]})
    )


def test_a_retry_doubles_the_memory_and_the_time():
    assert asked(resources().fixed(100, 7), attempt=3) == {"mem_mb": 400, "runtime": 28}


def test_a_job_asks_for_more_once_its_rankings_prove_large(record_size):
    of_rule = resources().for_chain()
    before = asked(of_rule)
    record_size(20_000, 2000, 10_000_000)
    assert all(amount > before[name] for name, amount in asked(of_rule).items())


def test_a_run_to_a_target_asks_for_its_longest_length(record_size):
    record_size(20_000, 2000, 10_000_000)
    short, long = (
        asked(resources().for_chains_to_target(cohort(fit={"max_iterations": most}), "joint"))
        for most in (4000, 400_000)
    )
    assert long["runtime"] > 20 * short["runtime"]


@pytest.mark.parametrize(("cores", "threads"), [(None, 1), (15, 1), (16, 2), (1000, 4)])
def test_a_chain_gets_spare_cores_only_once_all_eight_chains_have_one(cores, threads):
    assert resources().chain_threads("mine", cores) == threads


def test_on_a_cluster_the_size_decides_the_threads(record_size):
    record_size(12_000, 2000, 6_000_000)
    assert resources(on_cluster=True).chain_threads("mine", 1) == 3


def test_an_unsafe_path_is_refused_on_a_cluster_alone():
    assert asked(resources(False, ["$a"]).fixed(1, 1)) == {"mem_mb": 1, "runtime": 1}
    with pytest.raises(InputError, match="cannot pass safely"):
        asked(resources(True, ["$a"]).fixed(1, 1))


def test_the_shared_paths_follow_the_cohorts_settings():
    assert chain_files(cohort(), "joint")[1:] == ["results/mine/fits/joint/chain_1.h5"]
    assert main_summary(cohort()) == "results/mine/fits/item-only/summary.json"
    assert (any_of(["a.b", "c"]), any_of([])) == (r"a\.b|c", "(?!)")


def test_a_chain_depends_on_the_moves_and_not_on_the_plots():
    files = " ".join(map(str, source_files(PACKAGE / "stages/cohort/sample_chain.py")))
    assert "sampler/moves/sweep/gibbs.py" in files
    assert "plots/" not in files
