"""Whole chains against posteriors found by enumeration and quadrature."""

import pytest

import pllbm
from pllbm.sampler import schedule
from pllbm.sampler.general import sampler as general
from pllbm.sampler.options import ANCHORS
from pllbm.sampler.schedule import make_schedule
from support import births_only, reference, thorough, total_variation

CASES = {case["name"]: case for case in reference("exact_posteriors")}
TOP_M = ["joint", thorough("assessor_only"), thorough("item_only")]
RULES = [rule if rule == "informed" else thorough(rule) for rule in ANCHORS]


def distances(name, iterations=150_000, **options):
    case = CASES[name]
    data = pllbm.Rankings.from_orderings(case["orderings"], range(case["items"]), case["unranked"])
    priors = {key: case[key] for key in ("shape", "gamma_w", "gamma_x")}
    fit = pllbm.fit(
        data, case["model"], iterations=iterations, burn_in=100, chains=1, **priors, **options
    )
    found = total_variation(fit.w, case["p_w"]), total_variation(fit.x, case["p_x"])
    print(f"total variation, {name}, {options}: {found[0]:.4f}, {found[1]:.4f}")
    return found


@pytest.mark.parametrize("anchors", RULES)
@pytest.mark.parametrize("name", TOP_M)
def test_paper_sampler(name, anchors):
    assert max(distances(name, sampler="paper", anchors=anchors)) <= 0.02


@pytest.mark.parametrize("name", CASES)
def test_mixture_sampler(name):
    assert max(distances(name, 60_000)) <= 0.02


@pytest.mark.parametrize("name", TOP_M)
def test_default_sampler(name, general_sampler):
    assert max(distances(name, sampler="default")) <= 0.02


@pytest.mark.parametrize("sampler", [thorough("paper"), "default"])
@pytest.mark.parametrize("name", ["subsets", "ties"])
def test_absent_items_and_ties(name, sampler, general_sampler):
    assert max(distances(name, sampler=sampler)) <= 0.02


@pytest.mark.parametrize("name", TOP_M)
def test_births_and_deaths_alone(name, monkeypatch, general_sampler):
    monkeypatch.setattr(general, "make_schedule", lambda *given: births_only(make_schedule(*given)))
    assert max(distances(name, sampler="default")) <= 0.02


def test_reallocation_alone(monkeypatch, general_sampler):
    monkeypatch.setattr(schedule, "_MOST_SWEPT_ASSESSORS", 0)
    assert max(distances("assessor_only", sampler="default")) <= 0.02


def test_assessors_that_move_in_only_some_iterations(monkeypatch, general_sampler):
    asked = []
    monkeypatch.setattr(general, "assessor_turns", lambda *given: asked.append(given) or 1 / 3)
    assert max(distances("joint", sampler="default")) <= 0.02
    assert len(asked) == 1


def test_sweeps_alone():
    assert max(distances("joint", sampler="paper", assessor_proposals=0, item_proposals=0)) <= 0.02


@pytest.mark.parametrize("anchors", RULES)
def test_split_merge_alone(anchors):
    alone = {"assessor_sweeps": 0, "item_sweeps": 0, "item_proposals": 5}
    assert max(distances("joint", sampler="paper", anchors=anchors, **alone)) <= 0.02
