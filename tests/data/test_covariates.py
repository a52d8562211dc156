"""Covariates are matched by name and coded as they are meant, or refused by name."""

import numpy as np
import pandas as pd
import pytest

import pllbm
from pllbm.data.rankings import covariates, designs, digest
from pllbm.readers.covariates import design_of_new, with_given_covariates

NAMES = list("abcdef")
DATA = pllbm.Rankings.from_orderings([["x", "y"]] * 6, assessors=NAMES)
AGES = [20.0, 31, 45, 52, 38, 67]


def coded(given, data=DATA):
    return covariates(with_given_covariates(data, given))["assessors"]


def frame(**columns):
    return pd.DataFrame(columns, NAMES)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"age": [*AGES[:5], np.nan]}, "'age' is missing or infinite for 1 of the 6 assessors: f"),
        ({"age": [np.inf, *AGES[1:]]}, "'age' is missing or infinite for 1 of the 6 assessors: a"),
        ({"site": [*"ppqq", None, "q"]}, "'site' is missing"),
        ({"age": AGES, "dose": 0.1}, "'dose' is constant"),
        ({"site": "p"}, "'site' is constant"),
        ({"age": AGES, "born": 2020 - np.array(AGES)}, "'born' is .* a copy of 'age'"),
        (
            {"lab": [*"ppqqrr"], "age": AGES, "town": [*"uuuuvv"]},
            "'town' is .* a copy of 'lab', so",
        ),
        ({"name": [*"uvwxyz"]}, "'name' is another for every assessor"),
        ({"age": [*AGES[:5], "unknown"]}, "'age' looks like numbers, but holds 'unknown'"),
        ({"pay": ["1,200", "2,500", "900", "800", "700", "600"]}, "'pay'.* decimals or thousands"),
        ({"age": AGES, "third": np.round(np.array(AGES) / 3, 4)}, "'third' is .* a copy of 'age'"),
        ({"site": [*"ppqq", " ", "q"]}, "'site' is missing"),
        ({"day": pd.date_range("2020-01-01", periods=6)}, "'day' holds times"),
    ],
)
def test_a_bad_covariate_is_named(columns, message):
    with pytest.raises(pllbm.InputError, match=message):
        coded(frame(**columns))


def test_an_assessor_with_no_row_is_named():
    with pytest.raises(pllbm.InputError, match=r"'age' is missing .*: c\."):
        coded(frame(age=AGES).drop("c"))


@pytest.mark.parametrize(
    ("values", "levels"),
    [
        ([True, False] * 3, []),
        (pd.array([1, 2, 3] * 2, "Int64"), []),
        (["1.5", "2", "3"] * 2, []),
        (["1,5", "2", "3"] * 2, []),
        (["1", "2", "3"] * 2, ["1", "2", "3"]),
        (["18-24", "25-34", "65+"] * 2, ["18-24", "25-34", "65+"]),
        (["10", "5", "20"] * 2, ["5", "10", "20"]),
        (["F", "F ", "M"] * 2, ["F", "M"]),
        (["True", "False"] * 3, []),
        (pd.Categorical(["NA", "EU"] * 3), ["EU", "NA"]),
        (["none", "low", "high"] * 2, ["high", "low", "none"]),
        (pd.Categorical([2.0, 1.0, 3.0] * 2, [3.0, 9.0, 2.0, 1.0]), ["3", "2", "1"]),
    ],
)
def test_a_column_is_a_number_or_has_these_levels(values, levels):
    assert coded(frame(it=values)).codings[0].levels == levels


def test_every_pair_of_levels_has_the_same_prior():
    found = coded(frame(site=[*"pqrppp"]))
    names, changes = found.contrasts()
    assert names == ["site=q", "site=r"]
    np.testing.assert_allclose(changes, found.design[1:3] - found.design[0], atol=1e-12)
    np.testing.assert_allclose(changes @ changes.T, [[2, 1], [1, 2]])
    np.testing.assert_allclose(found.design.mean(axis=0), 0, atol=1e-12)


def test_a_file_a_frame_and_a_mapping_agree(tmp_path, caplog):
    table = frame(age=AGES, visit=[1, 2, 3] * 2)
    table[::-1].to_csv(tmp_path / "people.csv", index_label="who")
    for given in (
        tmp_path / "people.csv",
        table.reset_index(),
        table.to_dict(),
        table.to_dict("records"),
    ):
        assert np.array_equal(coded(given).design, coded(table).design)
    assert "'visit' is taken as a number" in caplog.text


def test_an_index_that_counts_from_zero_holds_names_if_those_are_the_names():
    data = pllbm.Rankings.from_orderings([["x", "y"]] * 3, assessors=[2, 0, 1])
    assert coded(pd.DataFrame({"age": [10, 20, 30]}), data).design.argsort(
        axis=0
    ).ravel().tolist() == [1, 2, 0]


def test_covariates_change_a_fits_digest_but_not_its_rankings():
    given = with_given_covariates(DATA, frame(age=AGES))
    assert given == DATA
    assert digest(given) != digest(DATA) == digest(with_given_covariates(given))


def test_a_covariate_is_never_taken_for_the_names(tmp_path):
    numbered = pllbm.Rankings.from_orderings([["x", "y"]] * 6)
    table = pd.DataFrame({"age": AGES, "visit": [3, 1, 2, 6, 5, 4]})
    with pytest.raises(pllbm.InputError, match="'visit' may name the assessors, or be a covariate"):
        coded(table, numbered)
    table.to_csv(tmp_path / "people.csv")
    with pytest.raises(pllbm.InputError, match="numbered from 0"):
        coded(tmp_path / "people.csv", numbered)
    fitted = with_given_covariates(numbered, table.set_axis(range(1, 7)))
    np.testing.assert_allclose(design_of_new(table, numbered, fitted), designs(fitted).assessors)
    by_column = coded(table.rename(columns={"visit": "assessor"}), numbered)
    assert by_column.design.argmin() == 2


def test_many_whole_numbers_as_text_are_refused():
    many = pllbm.Rankings.from_orderings([["x", "y"]] * 40)
    with pytest.raises(pllbm.InputError, match="'batch' holds 20 whole numbers as text"):
        coded({"batch": (np.arange(40) % 20).astype(str)}, many)


def test_new_covariates_may_come_from_a_file_of_the_fitted_frame(tmp_path):
    table = frame(smokes=[True, False] * 3, dose=pd.Categorical([1.0, 2.0, 3.0] * 2))
    table.to_csv(tmp_path / "people.csv", index_label="who")
    fitted = with_given_covariates(DATA, table)
    np.testing.assert_allclose(
        design_of_new(tmp_path / "people.csv", DATA, fitted), designs(fitted).assessors
    )


def test_categories_that_differ_only_in_spelling_are_pointed_out(caplog):
    assert len(coded(frame(site=["east", "East", "west"] * 2)).codings[0].levels) == 3
    assert "'East', 'east' are taken as different categories" in caplog.text
