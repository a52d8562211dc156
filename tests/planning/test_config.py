import re
import tomllib

import pytest
import yaml

from pllbm import InputError
from pllbm.exhibits.catalogue import exhibits
from pllbm.planning.cohort import Cohort, find_cohort
from pllbm.planning.config import checked_config, full_schema
from pllbm.sources.locations import local_path, source_locations
from support import ROOT, shipped_config

SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"


def checked(name="mine", **changes):
    cohort = {"expression": "a.tsv", "depth": 5} | changes
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    config |= {"paper_cohort": name, "cohorts": {name: cohort}}
    return checked_config(config, SCHEMA, ["mine.yaml"])["cohorts"][name]


def test_defaults_are_filled_in_and_numbers_in_text_are_read():
    cohort = checked(centre=None, fit={"shape": "1e2", "iterations": "50", "init": ["2", "3"]})
    assert (cohort["centre"], cohort["genes"]["max_missing"]) == (True, 0.5)
    assert cohort["fit"] == {"shape": 100, "iterations": 50, "init": [2, 3]}


def test_members_take_the_fits_priors_but_not_its_lengths():
    fit = {"shape": 50, "iterations": 9000, "chains": 2, "init": [2, 3], "target_ess": 900}
    cohort = Cohort("mine", checked(fit=fit, ensemble={}, models=["item-only", "joint"]))
    keys = ("model", "shape", "iterations", "chains", "init")
    assert [cohort.member_settings[key] for key in keys] == ["item-only", 50, 200, 1, None]
    assert (cohort.n_members, Cohort("mine", checked()).n_members) == (16, 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"center": True}, "cohorts.mine: unknown key 'center'; did you mean 'centre'?"),
        ({"depth": 0}, "cohorts.mine.depth: 0 is less than the minimum of 1"),
        ({"expression": None}, "cohorts.mine: 'expression' is a required property"),
        ({"fit": {"gamma_x": 1}}, "cohorts.mine.fit: gamma_x must be a number strictly between"),
        ({"fit": {"init": [[1, 1]]}}, "cohorts.mine.fit: init lists 1 starts, but chains is 4"),
        ({"ensemble": {"burn_in": 200}}, "cohorts.mine.ensemble: burn_in (200) must be less than"),
        ({"samples": {"pattern": "("}}, "cohorts.mine.samples.pattern: not a regular expression"),
        ({"rankings": "a.soi"}, "cohorts.mine.expression: a cohort that starts from rankings has"),
        (
            {"expression": "source:x"},
            "cohorts.mine.expression: there is no entry 'x' under sources",
        ),
        ({"genes": {"list": "s3://b/x"}}, "cohorts.mine.genes.list: s3:// cannot be downloaded"),
        ({"expression": ["a.tsv"]}, "cohorts.mine.expression.0: 'a.tsv' is not an https, http or"),
        ({"expression": {"url": "ftp://h/x", "md5": "ab"}}, "cohorts.mine.expression.md5: 'ab'"),
        ({"expression": {"url": "ftp://h/x", "sha": ""}}, "cohorts.mine.expression: unknown key"),
        ({"name": "a/b"}, "cohorts: 'a/b' cannot name a folder"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_cause(changes, message):
    with pytest.raises(InputError, match=re.escape(f"mine.yaml: {message}")):
        checked(**changes)


@pytest.mark.parametrize("models", [["joint", "hierarchical"], ["hierarchical", "joint"]])
def test_a_setting_that_only_the_hierarchical_model_cannot_take_is_kept_for_the_others(models):
    def cohort(**more):
        return Cohort("mine", checked(models=models, fit={"assessor_proposals": 0}, **more))

    wanted = {"joint": 0, "hierarchical": 2}
    assert {model: cohort().options(model).assessor_proposals for model in models} == wanted
    assert cohort(ensemble={}).member_settings["assessor_proposals"] == wanted[models[0]]
    for model in models:
        members = cohort(ensemble={"model": model}).member_settings
        assert (members["model"], members["assessor_proposals"]) == (model, wanted[model])


def test_downloads_keep_their_released_names():
    cohort = shipped_config()["cohorts"]["pancan12"]
    with_checksum = {"url": "https://example.org/a%20b.tsv", "sha256": "0" * 64}
    sources = [cohort["expression"], cohort["labels"]["file"], with_checksum]
    assert [local_path(source).removeprefix("resources/downloads/") for source in sources] == [
        "1920de25-PanCan12.3602-corrected-v3_syn1715755.gz",
        "432f7466-PANCAN12_clinicalMatrix.gz",
        "f09e0083-a_b.tsv",
    ]


def test_the_papers_matrix_and_labels_have_other_hosts_with_checksums():
    cohort = shipped_config()["cohorts"]["pancan12"]
    for source in (cohort["expression"], cohort["labels"]["file"]):
        checked_hosts = {
            location.urls[0].split("/")[2]
            for location in source_locations(source)
            if all(file.checksums for file in location.files)
        }
        assert len(checked_hosts) == 4


def keys_of(schema):
    if not isinstance(schema, dict):
        return set()
    return set(schema.get("properties", [])).union(*map(keys_of, schema.values()))


def test_the_readme_explains_every_key():
    keys = keys_of(full_schema(SCHEMA))
    explained = set(
        re.findall(r"\w+", " ".join((ROOT / "config/README.md").read_text().split("`")[1::2]))
    )
    assert keys - explained == set()


@pytest.mark.parametrize("file", ["environment.yml", "workflow/envs/jobs.yaml"])
def test_a_conda_environment_has_what_the_package_needs_and_no_more(file):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["workflow"]
    # conda's `matplotlib` also brings Qt.
    needed = {n.replace("matplotlib", "matplotlib-base").replace("[reports]", "") for n in needed}
    needed = {n for n in needed if "snakemake" not in n or file == "environment.yml"}
    listed = yaml.safe_load((ROOT / file).read_text())["dependencies"]
    assert set(listed) == needed | {"python>=3.11"}


def test_the_docs_map_each_of_the_papers_figures_and_tables_to_its_file():
    page = (ROOT / "docs" / "paper.md").read_text()
    views = {
        "simulation": {"simulation": {}},
        "<cohort>": dict.fromkeys(("has_gene_sets", "has_genes", "compare"), True),
    }
    for kind, count in (("figures", 17), ("tables", 11)):
        lines = [
            f"| {exhibit.in_paper} | `{folder}/{kind}/{name}` |"
            for folder, view in views.items()
            for name, exhibit in exhibits(view, kind).items()
            if exhibit.in_paper
        ]
        assert sum(line in page for line in lines) == count


def test_the_factor_model_keeps_to_its_own_length_beside_another():
    def lengths(models, iterations):
        settings = {"rankings": "a.csv", "models": models, "fit": {"iterations": iterations}}
        cohort = find_cohort(shipped_config({"mine": settings}), "mine")
        return [cohort.options(model).iterations for model in models]

    assert lengths(["joint", "factor"], 10_000) == [10_000, 1000]
    assert lengths(["joint", "factor"], 50) == [50, 50]
    assert lengths(["factor", "joint"], 10_000) == [10_000, 10_000]


def test_covariates_are_refused_unless_a_model_takes_them():
    with pytest.raises(InputError, match="covariate: only the factor model takes this"):
        shipped_config({"mine": {"rankings": "a.csv", "covariate": "age"}})
