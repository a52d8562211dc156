"""Labels, from a file or from Python to what the report says of each group."""

import numpy as np
import pandas as pd
import pytest

import pllbm
from pllbm.draws.summary import view_of
from pllbm.readers.matching import labels_of_assessors
from pllbm.report.branches import root_branch
from pllbm.report.make_up import Classes, Numbers, label_columns
from support import planted

DATA, W, X, LOGS = planted()


def said(cells):
    (column,), notes = label_columns(pd.DataFrame({"c": cells}))
    return type(column), column.make_up(np.arange(len(cells))).words, notes


def test_a_file_is_matched_by_name_and_not_by_order(tmp_path):
    (path := tmp_path / "labels.csv").write_text("who,kind,age\nc,007,3\nstranger,x,1\na,NA,5\n")
    table = labels_of_assessors(path, ["a", "b", "c"]).fillna("-")
    assert table.to_dict("list") == {"kind": ["-", "-", "007"], "age": ["5", "-", "3"]}
    assert list(labels_of_assessors(path, ["a"], ["age"])) == ["age"]


def test_the_names_may_be_in_any_column_of_a_file(tmp_path):
    (path := tmp_path / "labels.csv").write_text("stage,who\n3,1.0\n9,2.0\n1,3.0\n")
    assert labels_of_assessors(path, [1, 2, 3]).to_dict("list") == {"stage": ["3", "9", "1"]}


@pytest.mark.parametrize(
    "given",
    [
        ["x", "y", "z"],
        {"3": "z", 1: "x", "2": "y"},
        pd.Series(["z", "y", "x"], [3, 2, 1]),
        pd.DataFrame({"label": ["x", "y", "z"]}),
        pd.DataFrame({"label": ["x", "y", "z"]}, pd.RangeIndex(1, 4)),
        pd.DataFrame({"label": ["y", "z", "x"], "who": [2, 3, 1]}),
    ],
)
def test_labels_from_python_come_by_name_or_in_order(given):
    assert labels_of_assessors(given, ["1", "2", "3"])["label"].tolist() == ["x", "y", "z"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (["x"], "1 rows for 2 assessors"),
        ({"c": "x"}, r"none of its names \(c\) is an assessor \(a, b\)"),
        (pd.Series(["x", "y"], ["a", "a"]), "a has more than one row"),
        (3, "labels must be a file"),
        (pd.Series({("a", 1): "x"}), "one level"),
    ],
)
def test_labels_that_cannot_be_matched_are_refused(given, message):
    with pytest.raises(pllbm.InputError, match=message):
        labels_of_assessors(given, ["a", "b"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",kind\n0,x\n1,y\n2,z\n", "numbered from 0 and the assessors are not"),
        ("x,1\ny,2\nz,3\n", "line 1: this should be a header"),
        ("who,kind\n1,\n2,NA\n", "every label is blank"),
    ],
)
def test_a_file_that_would_be_misread_is_refused(tmp_path, text, message):
    (path := tmp_path / "labels.csv").write_text(text)
    with pytest.raises(pllbm.InputError, match=message):
        labels_of_assessors(path, ["1", "2", "3"])


def test_a_column_is_of_classes_or_of_numbers():
    assert said(["b", "a", "b", None]) == (Classes, "b (50%), a (25%); 25% unlabelled", [])
    assert said([1.0, 0.0, 1.0, 1.0])[:2] == (Classes, "1 (75%), 0 (25%)")
    assert said(["30", "40", "50"])[:2] == (Numbers, "median 40 (quartiles 35 and 45)")
    assert said(pd.Categorical([30, 40, 50]))[0] is Classes
    kind, words, (note,) = said([*map(str, range(9)), "[Not Available]"])
    assert (kind, words) == (Numbers, "median 4 (quartiles 2 and 6); 10% unlabelled")
    assert "[Not Available]" in note


def test_a_column_that_is_left_out_is_named():
    table = pd.DataFrame({"id": list("abcdefghijklmn")} | {f"c{n}": "x" for n in range(9)})
    columns, notes = label_columns(table.assign(income=["5,670", "765"] * 7, blank=None))
    assert len(columns) == 8
    assert [note.split()[0] for note in notes[:3]] == ["id", "income", "blank"]
    assert "and not c8" in notes[3]


@pytest.mark.parametrize("result", ["planted_fit", "planted_ensemble"])
def test_a_branch_shows_its_make_up_and_what_sets_it_apart_from_its_neighbour(result, request):
    shown = view_of(request.getfixturevalue(result).summary()).outline()
    labels, titles = label_columns(pd.DataFrame({"truth": W}))[0], ["One", "Two", "Three"]
    root = root_branch(shown, DATA.items, labels, titles)
    pair = next(branch for branch in root.children if not branch.cluster)
    truths = [int(branch.make_up[0].shares[0].name) for branch in pair.children]
    assert [branch.make_up[0].words for branch in pair.children] == [f"{c} (100%)" for c in truths]
    gaps = (LOGS[truths[0]] - LOGS[truths[1]])[X]
    for found, gap in ((pair.children[0].higher, gaps.max()), (pair.children[0].lower, gaps.min())):
        assert [gaps[DATA.items.index(contrast.item)] for contrast in found] == [gap] * 4
        assert np.log(found[0].ratio) == pytest.approx(abs(gap), rel=0.4)
