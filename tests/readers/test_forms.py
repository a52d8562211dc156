"""Tables of rankings in every form, as people save them."""

import csv
import gzip
import io
import re
from contextlib import suppress
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from pllbm import InputError, Rankings, read_rankings

NAMES = ["NA", "007", "Café", "a b", "x,y", "$1$", "<b>", "q;r", 'say "hi"', "=1+1", "1.5"]
SAVINGS = ["csv", "tsv", "semicolon", "bom", "utf-16", "cp1252", "gzip", "untidy", "r", "xlsx"]


@st.composite
def rankings(draw):
    items = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=6, unique=True))
    orderings = []
    for _ in range(draw(st.integers(1, 6))):
        order, places = draw(st.permutations(items))[: draw(st.integers(1, len(items)))], []
        for item in order:
            if places and draw(st.integers(0, 3)) == 0:
                places[-1].append(item)
            else:
                places.append([item])
        orderings.append(places)
    names = [f"person {number}" for number in range(len(orderings))]
    unranked = draw(st.sampled_from(["below", "absent"]))
    return Rankings.from_orderings(orderings, items, unranked, assessors=names)


def as_rows(data, form, padding):
    ranks = data.to_frame()
    if form == "long":
        cells = ranks.stack().dropna().items()
        return [["assessor", "item", "rank"], *([*key, rank] for key, rank in cells)]
    if form != "orderings":
        values = (ranks if form == "ranks" else -ranks / 3).astype(object)
        values = values.where(ranks.notna(), padding if form == "ranks" else "")
        return [["assessor", *data.items], *map(list, values.itertuples())]
    rows = [["assessor", *(f"Rank_{n + 1}" for n in range(len(data.items)))]]
    for name, ordering in zip(data.assessors, data.orderings(), strict=True):
        cells = []
        for place in ordering:
            tie = sorted(place) if isinstance(place, set) else None
            cells += ["{" + tie[0], *tie[1:-1], tie[-1] + "}"] if tie else [place]
        mark = "" if padding in data.items else padding
        rows.append([name, *cells, *[mark] * (len(data.items) - len(cells))])
    return rows


def without_times(workbook):
    """A workbook notes when it was saved, and a seeded test needs the same bytes each time."""
    with ZipFile(workbook) as old, ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            part = re.sub(rb"\d{4}-\d\d-\d\dT[\d:]{8}Z", b"2000-01-01T00:00:00Z", old.read(name))
            new.writestr(ZipInfo(name), part, ZIP_DEFLATED)
    return file.getvalue()


def saved(rows, saving):
    if saving == "xlsx":
        book = Workbook()
        for row in rows:
            book.active.append(row)
            for cell in book.active[book.active.max_row]:
                cell.data_type = "s" if isinstance(cell.value, str) else "n"
        book.save(file := io.BytesIO())
        return without_times(file)
    if saving == "semicolon":
        rows = [[str(c).replace(".", ",") if isinstance(c, float) else c for c in r] for r in rows]
    if saving == "r" and rows[0][1] != "item":
        rows = [rows[0][1:], *(row if row[-1] != "" else [*row[:-1], "NaN"] for row in rows[1:])]
    if saving == "untidy":
        rows = [["Our survey"], [], *([f" {cell} " for cell in row] for row in rows), [""] * 3]
    delimiter = {"tsv": "\t", "semicolon": ";"}.get(saving, ",")
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    encoding = {"bom": "utf-8-sig", "utf-16": "utf-16", "cp1252": "cp1252"}.get(saving, "utf-8")
    content = text.getvalue().encode(encoding)
    return gzip.compress(content, mtime=0) if saving == "gzip" else content


def as_preflib(data, is_old):
    def listed(ordering):
        ids = [sorted(p) if isinstance(p, set) else [p] for p in ordering]
        texts = [",".join(str(data.items.index(name) + 1) for name in ordering) for ordering in ids]
        return ",".join(f"{{{text}}}" if "," in text else text for text in texts)

    names, n = list(enumerate(data.items, start=1)), len(data)
    head = [f"# ALTERNATIVE NAME {at}: {name}" for at, name in names]
    if is_old:
        head = [str(len(names)), *(f"{at},{name}" for at, name in names), f"{n},{n},{n}"]
    lines = [f"1{',' if is_old else ': '}{listed(ordering)}" for ordering in data.orderings()]
    return "\n".join(head + lines).encode()


FORMS = st.sampled_from(["orderings", "ranks", "scores", "long"])
PADDINGS = st.sampled_from(["", "NA", "0"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("forms")


@settings(max_examples=400)
@given(rankings(), FORMS, PADDINGS, st.sampled_from(SAVINGS))
def test_any_rankings_in_any_form_read_back_the_same(folder, data, form, padding, saving):
    (folder / "a").write_bytes(saved(as_rows(data, form, padding), saving))
    assert read_rankings(folder / "a", form, data.unranked, items=data.items) == data


@settings(max_examples=200)
@given(rankings(), FORMS, PADDINGS)
def test_a_form_that_is_not_given_is_right_or_refused(folder, data, form, padding):
    (folder / "a").write_bytes(saved(as_rows(data, form, padding), "csv"))
    with suppress(InputError):
        assert read_rankings(folder / "a", None, data.unranked, items=data.items) == data


@given(rankings(), st.booleans())
def test_any_rankings_read_back_from_preflib(folder, data, is_old):
    (folder / "a.toi").write_bytes(as_preflib(data, is_old))
    assert read_rankings(folder / "a.toi", unranked=data.unranked).orderings() == data.orderings()


@settings(max_examples=600)
@given(rankings(), FORMS, st.sampled_from([*SAVINGS, "toi"]), st.booleans(), st.data())
def test_no_damaged_file_gives_a_traceback(folder, data, form, saving, is_told, damage):
    content = (
        as_preflib(data, is_told) if saving == "toi" else saved(as_rows(data, form, ""), saving)
    )
    debris = st.sampled_from([b"", b",", b"\n", b'"', b"{", b"}", b"-1", b"1e999", b"\xff", b"\0"])
    for _ in range(damage.draw(st.integers(1, 3))):
        at, length = damage.draw(st.integers(0, len(content))), damage.draw(st.integers(0, 30))
        content = content[:at] + damage.draw(debris) + content[at + length :]
    (path := folder / f"a.{saving}").write_bytes(content)
    try:
        said = str(read_rankings(path, form if is_told and saving != "toi" else None))
    except InputError as error:
        said = str(error)
    assert str(path) in said


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text.replace("|", "\n"))
    return read_rankings(tmp_path / "a.csv", **options)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a|b|a|b,c,a", {}, "a|b|a|b c a"),
        ("first,second|a,b|c,NA", {}, "a b|c"),
        ("Rank_1,Rank_2,Rank_3|3.0,1.0,0|2,0,0", {}, "3 1|2"),
        ("Tea, May 2024|first,second,third|a,b,c|b,a,c", {}, "a b c|b a c"),
        ("Tea, May 2024|first,second|a,b|b,a", {"header": True}, "a b|b a"),
        ("Tea, May|a,b|2,1|1,2", {"form": "ranks"}, "b a|a b"),
        ("Tea, May|assessor,item,rank|p,a,2|p,b,1", {}, "b a"),
        ("A,B,id|4.2,0.1,101|3.7,6.2,102", {}, "A B|B A"),
        ("who,V1,V2|1001,3,4|1002,4,2", {"form": "orderings"}, "3 4|4 2"),
        ("who,one,two|Ann,a,b|Bob,b,a", {"assessor_column": "who"}, "a b|b a"),
        ("V1,V2,n|1,2,2|2,1,1", {"form": "orderings"}, "1 2|1 2|2 1"),
        ("id,Price,Frequency,Fit|x,7,3,5", {"form": "scores"}, "Price Fit Frequency"),
        ("judge,item,order,scores|x,a,1,1|x,b,2,2", {}, "b a"),
        ("race,position,car|r,1,2.0|r,2,3|r,3,1", {"form": "long"}, "2 3 1"),
        (",judge,wine,rank|1,p,a,2|2,p,b,1", {"form": "long"}, "b a"),
        ('ID,Ranking|1,"a;b;c;"|2,"b;a;"', {}, "a b c|b a"),
        ("a,b,NULL|b,a,c|c,-,-", {}, "a b|b a c|c"),
        ("A,B,n|2,1,4", {"form": "ranks"}, "B A|B A|B A|B A"),
        ("loser,winner,judge|a,b,p|c,a,q", {}, "b a|a c"),
        ("id,first,second|p\tq,a,b|r,b,a|s,a,b", {}, "a b|b a|a b"),
        ("0,1,2|a,b,c|b,a,", {}, "a b c|b a"),
        ("0,1,2|2,0,1|1,2,0", {"form": "orderings"}, "0 1 2|2 0 1|1 2 0"),
        ("NA,007|007,NA", {"form": "orderings"}, "NA 007|007 NA"),
        ("3 1 2|2 3", {}, "3 1 2|2 3"),
        ("count,first,second|2,a,b|0,b,c|1,c", {}, "a b|a b|c"),
        ("2,a,b|1,c", {"count_column": 1}, "a b|a b|c"),
        ("a,b,c,freq|2,,1,2", {}, "c a|c a"),
        ("id,NA,007|p,2,1", {"form": "ranks"}, "007 NA"),
        ("2,1,3|1,,2", {"form": "ranks"}, "2 1 3|1 3"),
        ("a,b,c|0.3,0.7,0.1", {"top": 2}, "b a"),
        ("item,rank|b,2|a,1", {}, "a b"),
        ("score,judge,item|1,p,a|7,p,b", {}, "b a"),
        ("p,a,2|p,b,1|q,a,1", {"form": "long"}, "b a|a"),
        ("a,{b,c}|c,a,b", {}, "a|c a b"),
    ],
)
def test_a_table_is_read_as_meant(tmp_path, text, options, expected):
    assert "|".join(map(" ".join, read(tmp_path, text, **options).orderings())) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b,c|1,2,3|3,1,2", {}, "line 2: the table may hold ranks .* form='ranks'"),
        ("a,b,c|5,1,1|3,4,2", {}, "line 2: the table may hold .* scores"),
        (
            "1,2,3|3,1,2",
            {"form": "ranks"},
            "line 1: these numbers may name the items.* header=True",
        ),
        ("12,a,b|7,b,a|3,a,c", {}, "line 1: column 1 may hold assessors, counts or first choices"),
        ("a,b,c|b,c,b", {}, "line 2: item 'b' is ranked twice"),
        ("a,b,c|b,NA,c", {}, "line 2: there is a gap at place 2"),
        ("a,b,c|1,2,4", {"form": "ranks"}, "line 2: there is a gap in the ranks: 4 stands where 3"),
        ("a,b" + "|0,1" * 10, {"form": "ranks"}, "line 2: every ranking has one 0"),
        ("a,b|1,x", {"form": "ranks"}, "line 2: 'x', under b, is not a number"),
        ("a,b|a,z", {"items": ["a", "b"]}, "line 2: 'z' is not among the declared items"),
        ("assessor,item,rank|p,a,1|p,a,2", {}, "line 3: item 'a' is ranked twice by assessor 'p'"),
        ("id,first,second|p,a,b|p,b,a", {}, "line 3: assessor 'p' appears twice"),
        ("count,first,second|1000000000000,a,b", {}, "line 2: the counts pass the limit"),
        ("a,{b,c|a,b", {}, "line 1: the braces of a tie are never closed"),
        ("x,y|a,b|b,c", {"items": list("abc")}, "line 1: 'x' is not among the declared items"),
        ("7,5,3|6.5,8,2", {"form": "scores"}, "line 1: these numbers may name the items"),
        ("352,718|7,5|6,8", {"form": "scores"}, "line 1: these numbers may name the items"),
        ("0,1,2|1,2,0|2,1,0", {"form": "orderings"}, "line 1: these numbers may name the items"),
        ("X,A,B|101,1.2,3.1|102,2.2,0.4", {}, "line 2: column 1 may number the assessors"),
        ("a,b,c,10|b,a,c,5|c,a,b,7", {}, "line 1: the last column may hold counts"),
        ("voters,A,B|3,1,2|2,2,1", {"form": "ranks"}, "line 1: column 1 may hold counts"),
        ("Gold,Silver|a,b|b,a|a,b", {}, "line 1: this may be a header"),
        ("Ann,a,b|Bob,b,a|Cy,a,b|Di,b,a", {}, "line 1: column 1 may hold assessors"),
        ("first,second,note|a,b,ok|b,a,", {}, "line 1: column 'note' is no place in a ranking"),
        ("a,b,c|1,2,3|3,1.2,2", {}, "line 2: the table may hold scores"),
        ("assessor,item,rank", {}, "line 1: there is nothing under this header"),
        (" |", {}, "the file is empty"),
    ],
)
def test_a_fault_is_placed_and_explained(tmp_path, text, options, message):
    with pytest.raises(InputError, match=f"{re.escape(str(tmp_path))}.a.csv.*{message}"):
        read(tmp_path, text, **options)


def test_a_file_of_items_names_the_ids_and_declares_the_unranked(tmp_path):
    (tmp_path / "items.csv").write_text("id,driver\n1,Ann\n2,NA\n3,Cy\n4,Di\n")
    data = read(tmp_path, "2,{1,3}|3,0,0", items=tmp_path / "items.csv", unranked="absent")
    assert data.orderings() == [["NA", {"Ann", "Cy"}], ["Cy"]]
    for words in ("as orderings", "0 is padding", "depth 1 to 3, ties in 1 ranking", "absent"):
        assert words in str(data)
    assert "Nobody ranks 1 item" in str(data)
    assert str(data).endswith("NA > Ann = Cy")


def test_names_that_look_alike_get_a_warning(tmp_path, caplog):
    read(tmp_path, "Tea,Juice|Juice,TEA.")
    assert "'Tea' and 'TEA.' look alike" in caplog.text


def test_frames_arrays_and_lists_are_read_as_files_are():
    frame = pd.DataFrame({"a": [2, np.nan], "b": [1, 1]}, ["p", "q"])
    data = read_rankings(frame, "ranks")
    assert (data.orderings(), data.assessors) == ([["b", "a"], ["b"]], ["p", "q"])
    assert read_rankings(data.to_frame(), "ranks") == data
    assert read_rankings(np.array([[2, 1], [2, 0]]), "orderings").orderings() == [["2", "1"], ["2"]]
    assert read_rankings([[{"a", "b"}], ["c"]]).orderings() == [[{"a", "b"}], ["c"]]
    assert read_rankings(frame.set_axis([101, 205]), "ranks").assessors == ["101", "205"]
    assert (
        read_rankings(frame.stack().rename("rank").rename_axis(["id", "item"]).to_frame()) == data
    )
    assert read_rankings([["x", "y"], ["a", "b"]], header=True).orderings() == [["a", "b"]]
    assert Rankings.from_orderings(frame[["b", "a"]]).orderings() == [[1, 2], [1]]
