"""The block models' moves under the joint-distribution test of `geweke.py`."""

import pytest

from geweke import Z_LIMIT, largest_z, split_merge_only
from pllbm.numerics.compiled import interpreted
from pllbm.sampler.general.iteration import iterate, move_margin
from pllbm.sampler.moves.birth_death import birth_death, reallocate
from pllbm.sampler.moves.latent_times import _visit, draw_latent_times
from pllbm.sampler.moves.reassign import reassign
from pllbm.sampler.moves.split_merge.merge_pairs import MergeWeights
from pllbm.sampler.moves.split_merge.proposal import split_merge, split_merge_proposals
from pllbm.sampler.moves.split_merge.scan import restricted_scan
from pllbm.sampler.options import ANCHORS
from pllbm.sampler.schedule import held_fixed
from pllbm.sampler.tables import tally_ranking
from support import births_only, thorough


@pytest.mark.parametrize("sampler", [thorough("paper"), "default"])
def test_an_iteration_keeps_the_joint_distribution(sampler):
    assert largest_z(iterate, 5000, sampler=sampler) < Z_LIMIT


def test_learning_the_shape_keeps_the_joint_distribution():
    assert largest_z(iterate, 5000, shape="learn") < Z_LIMIT


@pytest.mark.parametrize("anchors", ANCHORS)
def test_split_merge_keeps_the_joint_distribution(anchors):
    assert largest_z(iterate, 5000, **split_merge_only(anchors, 30)) < Z_LIMIT


def test_merges_among_many_groups_keep_the_joint_distribution():
    def listing_few(schedule):
        rule = schedule.items.anchors._replace(merge=MergeWeights(0.5, 3))
        assessors, items = (moves._replace(anchors=rule) for moves in schedule[:2])
        return schedule._replace(assessors=assessors, items=items)

    assert largest_z(iterate, 5000, listing_few, **split_merge_only("informed", 30)) < Z_LIMIT


@pytest.mark.parametrize("kind", [(True, False), (True, True)], ids=["ties", "ties and absent"])
def test_ties_and_absent_items_keep_the_joint_distribution(kind):
    assert largest_z(iterate, 4000, kind=kind, sampler="paper") < Z_LIMIT


@pytest.mark.parametrize("absent", [thorough(False), True])
def test_several_rankings_from_an_assessor_keep_the_joint_distribution(absent):
    assert largest_z(iterate, 4000, kind=(True, absent, True), shape="learn") < Z_LIMIT


@pytest.mark.thorough
def test_the_test_fails_when_an_assessors_row_holds_only_its_last_ranking():
    last_only = interpreted(
        _visit, tally_ranking=lambda *given: tally_ranking(*given[:7], True, given[8])
    )
    step = interpreted(iterate, draw_latent_times=interpreted(draw_latent_times, _visit=last_only))
    assert largest_z(step, 1000, kind=(False, True, True), sampler="paper") > Z_LIMIT


@pytest.mark.thorough
@pytest.mark.parametrize(("absent", "is_faulty"), [(False, False), (True, False), (True, True)])
def test_reassignment_keeps_the_joint_distribution_unless_its_size_is_wrong(absent, is_faulty):
    wrong = interpreted(reassign, draw_size=lambda entities, groups, *_: groups + 1)

    def step(data, state, latent, schedule, tally, rng):
        move = wrong if is_faulty else reassign
        w, logs = move(data, *state.as_block_model(), schedule.assessors.prior, rng)
        # The other moves follow with the assessors held, so that every statistic varies.
        held = schedule._replace(assessors=held_fixed(schedule.assessors))
        return iterate(data, state._replace(w=w, log_strengths=logs), latent, held, tally, rng)

    z = largest_z(step, 4000, kind=(False, absent, True))
    assert z > Z_LIMIT if is_faulty else z < Z_LIMIT


def test_births_and_deaths_keep_the_joint_distribution():
    assert largest_z(iterate, 10_000, births_only) < Z_LIMIT


def test_reallocation_keeps_the_joint_distribution():
    def only_reallocating(schedule):
        return schedule._replace(assessors=schedule.assessors._replace(share=0.0))

    assert largest_z(iterate, 5000, only_reallocating, sampler="paper") < Z_LIMIT


FAULTS = {
    "none": {},
    "no anchor term": {"log_anchor_probability": lambda *_: 0.0},
    "no scan term": {
        "restricted_scan": lambda *given: restricted_scan(*given)._replace(log_probability=0.0)
    },
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.thorough
def test_the_test_fails_just_when_a_proposal_term_is_dropped(fault):
    proposals = interpreted(
        split_merge_proposals, split_merge=interpreted(split_merge, **FAULTS[fault])
    )
    step = interpreted(
        iterate, move_margin=interpreted(move_margin, split_merge_proposals=proposals)
    )
    z = largest_z(step, 400, **split_merge_only("informed", 5))
    assert (z < Z_LIMIT) == (fault == "none")


@pytest.mark.thorough
def test_the_test_fails_when_births_ignore_the_empty_components():
    wrong = interpreted(reallocate, draw_size=lambda entities, groups, *_: int(groups))
    faulty = interpreted(birth_death, reallocate=wrong)
    step = interpreted(iterate, move_margin=interpreted(move_margin, birth_death=faulty))
    assert largest_z(step, 3000, births_only) > Z_LIMIT
