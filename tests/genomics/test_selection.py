import numpy as np
import pandas as pd
import pytest

from pllbm import InputError
from pllbm.genomics.preparing.genes import select_genes
from pllbm.genomics.preparing.prepare import prepare
from pllbm.genomics.preparing.recipe import Draw, GeneChoice, Recipe
from pllbm.genomics.preparing.samples import draw_samples, select_samples
from pllbm.readers.expression.held import from_frame
from pllbm.readers.expression.matrix import Expression

MATRIX = """\
gene,s1,s2,s3,n4
FLAT,9,9,9,9
WIDE,0,5,10,0
HALF,1,4,,
GONE,99,,,
MILD,1,1,1,1
MILD,1,2,3,1
"""
LABELS = {"s1": "a", "s2": "a", "s3": "b", "n4": "a"}


@pytest.fixture
def matrix(tmp_path):
    (tmp_path / "matrix.csv").write_text(MATRIX)
    return Expression(tmp_path / "matrix.csv")


def test_genes_more_than_half_missing_are_dropped(matrix, caplog):
    selection = select_genes(matrix, matrix.samples, GeneChoice())
    assert (list(selection.values), selection.n_too_missing) == (
        ["FLAT", "HALF", "MILD", "WIDE"],
        1,
    )
    assert selection.values["MILD"].tolist() == [1, 2, 3, 1]
    assert "most variable of the rows for MILD" in caplog.text


def test_the_most_variable_are_taken_from_the_list(matrix, tmp_path, caplog):
    (tmp_path / "list").write_text("FLAT\nHALF\nMILD\nABSENT\n")
    assert list(select_genes(matrix, matrix.samples, GeneChoice(tmp_path / "list", 2)).values) == [
        "HALF",
        "MILD",
    ]
    assert "1 genes are not in" in caplog.text


def test_the_most_variable_of_many_are_found_a_few_at_a_time(tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 4))).rename(
        index="g{}".format, columns="s{}".format
    )
    table.to_csv(tmp_path / "many.csv")
    matrix = Expression(tmp_path / "many.csv")
    chosen = select_genes(matrix, matrix.samples, GeneChoice(most_variable=7)).values
    assert set(chosen) == set(table.var(axis=1).nlargest(7).index)


def test_samples_meet_every_condition(matrix):
    assert select_samples(matrix, LABELS, with_labels=["a"], pattern="^s") == ["s1", "s2"]
    with pytest.raises(InputError, match=r"no sample is labelled c.*the labels are a, b"):
        select_samples(matrix, LABELS, with_labels=["c"])
    with pytest.raises(InputError, match="0 of its 4 samples"):
        select_samples(matrix, LABELS, pattern="x")


def rank_samples(values, centre, depth, seed):
    matrix = from_frame(values.T, False)
    return prepare(
        matrix, matrix.samples, Recipe(GeneChoice(), depth, "none", "ranked", centre, seed)
    )


def test_drawn_genes_are_complete_and_come_equally_from_each_range_of_variance():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(400, 30)) * rng.lognormal(-0.4, 0.7, (400, 1)))
    table.iloc[::10, 0] = np.nan
    table = table.rename(index="g{}".format)

    def drawn(rows, seed):
        matrix, draw = from_frame(rows, False), Draw(40, seed, [0.2, 1, 4], ["g3"])
        return select_genes(matrix, matrix.samples, GeneChoice(draw=draw)).values

    values = drawn(table, 1)
    assert "g3" in values
    assert values.notna().all(axis=None)
    assert np.histogram(values.var(ddof=0), [0.2, 1, 4])[0].min() >= 19
    assert list(drawn(table[::-1], 1)) == list(values) != list(drawn(table, 2))


def test_drawn_samples_have_the_numbers_asked_for(matrix, caplog):
    labels = {f"s{n}": "abc"[n % 3] for n in range(60)}
    drawn = draw_samples(matrix, list(labels), labels, {"a": 5, "b": 25}, 1)
    assert pd.Series(labels)[drawn].value_counts().to_dict() == {"a": 5, "b": 20}
    assert "only 20 samples are b, not 25" in caplog.text
    assert drawn != draw_samples(matrix, list(labels), labels, {"a": 5, "b": 25}, 2)


def test_centring_ranks_a_gene_against_its_own_median():
    values = pd.DataFrame({"abundant": [9, 10, 11], "rare": [3, 2, 1]})
    assert rank_samples(values, False, 1, 0).orderings()[0] == ["abundant"]
    assert rank_samples(values, True, 1, 0).orderings()[0] == ["rare"]
    with pytest.raises(InputError, match="depth is 3, but only 2 genes"):
        rank_samples(values, True, 3, 0)


def test_differences_that_are_equal_in_decimals_stay_tied():
    values = pd.DataFrame({"a": [0.3, 0.1, 0.0], "b": [0.4, 0.2, 0.0]})
    assert {rank_samples(values, True, 1, seed).orderings()[0][0] for seed in range(20)} == {
        "a",
        "b",
    }
