"""Every place that spells out the options is held to the table that declares them."""

import inspect
import re

import pytest
import typer

import pllbm
from pllbm.commands.app import app
from pllbm.model.models import MODELS
from pllbm.sampler.options import DEFAULTS, OPTION_TABLE, TARGET_KEYS
from support import ROOT, shipped_config

KEYWORDS = inspect.signature(pllbm.fit).parameters
# These arguments of `fit` are data, or say where and how it runs.
NOT_OPTIONS = {"data", "clusters", "blocks", "init", "threads", "progress", "out", "overwrite"}
NOT_OPTIONS |= {"assessor_covariates", "item_covariates"}
# A cohort lists its models apart from the settings of its fits.
IN_A_COHORT = {name: option for name, option in OPTION_TABLE.items() if name != "model"}


def test_every_option_reaches_the_sampler_or_its_target():
    assert {*DEFAULTS, *TARGET_KEYS} == set(OPTION_TABLE)


def test_fit_has_each_option_as_a_documented_keyword_with_its_default():
    defaults = {name: KEYWORDS[name].default for name in KEYWORDS.keys() - NOT_OPTIONS}
    assert defaults == {name: option.default for name, option in OPTION_TABLE.items()}
    assert set(re.findall(r"^    (\w+): ", inspect.getdoc(pllbm.fit), re.MULTILINE)) == set(
        KEYWORDS
    )


def test_every_keyword_is_a_flag_with_the_same_default():
    flags = {flag.name: flag for flag in typer.main.get_command(app).commands["fit"].params}
    for name in KEYWORDS.keys() - {"data", "out"}:
        assert flags[name].opts == [f"--{name.replace('_', '-')}"]
        assert flags[name].default == KEYWORDS[name].default


@pytest.mark.parametrize("name", IN_A_COHORT)
def test_a_cohort_takes_each_option_and_refuses_another_type(name):
    def configured(value):
        return shipped_config(
            {"mine": {"rankings": "a.csv", "models": ["joint", "factor"], "fit": {name: value}}}
        )

    value = {"max_iterations": 5000, "target_rhat": 1.5}.get(name, OPTION_TABLE[name].default or 3)
    assert configured(value)["cohorts"]["mine"]["fit"] == {name: value}
    with pytest.raises(pllbm.InputError, match=f"mine.fit.{name}: "):
        configured([value])


def test_the_manual_has_a_row_for_each_option_with_its_default():
    page = (ROOT / "config/README.md").read_text()
    table = page.partition("## Priors and chains")[2].partition("\n## ")[0]
    shown = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", table, re.MULTILINE))
    assert set(shown) == {*IN_A_COHORT, "init"}
    for name, option in IN_A_COHORT.items():
        if option.default is not None:
            assert option.checked(name, type(option.default)(shown[name])) == option.default


@pytest.mark.parametrize(
    ("model", "clusters", "blocks", "left"),
    [
        ("joint", False, False, "joint"),
        ("joint", True, False, "item-only"),
        ("joint", False, True, "assessor-only"),
        ("joint", True, True, "fixed"),
        ("assessor-only", True, False, "fixed"),
        ("item-only", True, False, "item-only"),
        ("hierarchical", True, False, "hierarchical-item-only"),
    ],
)
def test_holding_a_margin_leaves_the_model_of_the_other(model, clusters, blocks, left):
    assert MODELS[model].holding(clusters, blocks).name == left
