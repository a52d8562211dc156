"""What storage and summaries rely on in every family of models."""

import re
from dataclasses import replace

import numpy as np
import pytest

from pllbm.model.models import COHORT_MODELS, MODELS
from pllbm.model.parameters import Parameter
from pllbm.sampler.choice import sampler_named
from pllbm.sampler.options import checked_options
from support import ROOT

WHOLE = [name for name, model in MODELS.items() if model.moves_assessors and model.moves_items]
# The factor model's draws are tested with its sampler.
OF_IDENTICAL_ASSESSORS = [name for name in WHOLE if not MODELS[name].family.assessors_vary]


def drawn(name, n_clusters, n_blocks):
    options, rng = checked_options(model=name), np.random.default_rng(n_clusters)
    w, x = np.arange(9) % n_clusters, np.arange(7) % n_blocks
    return options.family.simulate(w, x, 5.0, options.first_shapes, rng)


def test_the_released_names_remain():
    held = ["assessor-only", "item-only", "fixed"]
    assert {"joint", *held, "hierarchical", *(f"hierarchical-{one}" for one in held)} <= set(MODELS)
    assert {"joint", "assessor-only", "item-only", "hierarchical"} <= set(COHORT_MODELS)


@pytest.mark.parametrize("name", OF_IDENTICAL_ASSESSORS)
def test_parameters_have_their_declared_axes_and_survive_stacking(name):
    family, states = MODELS[name].family, [drawn(name, *sizes) for sizes in ((2, 3), (4, 1))]
    assert [parameter.name for parameter in family.parameters] == list(states[0]._fields)
    flat = family.flat_state(*states[0][:2], states[0].shapes)
    assert list(map(np.shape, flat)) == list(map(np.shape, states[0]))
    np.testing.assert_equal(family.unstack(family.stack(states)), states)


@pytest.mark.parametrize("name", OF_IDENTICAL_ASSESSORS)
def test_an_unseen_cluster_has_a_row_like_the_others(name):
    state = drawn(name, 2, 3)
    row = state.family.new_cluster(state, 5.0, np.random.default_rng(0))
    assert row.shape == state.as_block_model().log_strengths[0].shape


@pytest.mark.parametrize("name", WHOLE)
def test_a_familys_samplers_go_by_their_folders(name):
    folders = MODELS[name].family.samplers
    assert tuple(sampler_named(folder).name for folder in folders) == folders


@pytest.mark.parametrize("axes", [("items", "clusters"), ("blocks", "clusters")])
def test_axes_that_could_not_be_stored_are_refused(axes):
    with pytest.raises(ValueError, match="the axes of odd must begin"):
        replace(MODELS["joint"].family, own=(Parameter("odd", axes),))


def test_nothing_compares_a_models_name():
    names = "|".join(MODELS)
    test = re.compile(
        rf'(==|!=|(?<!for model) in |startswith)[ (\[]*"({names})"|"({names})" (==|!=|in) '
    )
    assert test.search('if model == "joint":')
    sources = (ROOT / "workflow" / "lib").rglob("*.py")
    assert [path.name for path in sources if test.search(path.read_text())] == []
