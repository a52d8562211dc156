import pytest

from pllbm.exhibits.analyses import Analyses
from support import shipped_config

MINE = {"rankings": "a.soi", "models": ["joint"]}
ANALYSES = Analyses(
    shipped_config(cohorts={"mine": MINE}), {"simulation": "simulation.tsv", "tcga": "tcga.tsv"}
)


def fits_behind(exhibit):
    files = ANALYSES.stored_results("mine", exhibit)
    return {file.split("/")[3] for file in files if "/fits/" in file}


@pytest.mark.parametrize(
    ("exhibit", "refits"),
    [
        ("strength_map", set()),
        ("waic", {"joint_held-out"}),
        (None, {"joint_held-out"}),
        ("samplers", {"joint_sampler=paper"}),
    ],
)
def test_an_exhibit_asks_only_for_the_refits_that_it_shows(exhibit, refits):
    assert fits_behind(exhibit) == {"joint", *refits}


def test_the_sensitivity_table_asks_for_each_prior_at_two_other_values():
    assert len(fits_behind("prior_sensitivity")) == 1 + 3 * 2
    assert fits_behind("clusters") == {"joint"}


def test_only_a_cohort_of_genes_has_enrichment():
    for cohort, has_genes in (("mine", False), ("demo", True)):
        figures = ANALYSES.exhibit_files(cohort, "figures", "png")
        assert (f"results/{cohort}/figures/enrichment.png" in figures) == has_genes
        tests = f"results/{cohort}/enrichment/tests.tsv"
        assert (tests in ANALYSES.stored_results(cohort)) == has_genes


def test_published_values_are_an_input_only_where_they_are_compared():
    assert "simulation.tsv" in ANALYSES.stored_results("simulation", "comparison")
    assert "tcga.tsv" in ANALYSES.stored_results("pancan12", "comparison")
    assert "tcga.tsv" not in ANALYSES.stored_results("demo")
