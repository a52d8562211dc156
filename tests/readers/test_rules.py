"""The readers' three rules: cures are tried, readings look like rankings, and nothing vanishes."""

import io
import json
from zipfile import ZipFile

import pytest
from openpyxl import Workbook

from cures import advised
from pllbm import InputError, read_expression, read_rankings
from pllbm.system.advice import COHORT, PYTHON, SHELL, advising_in, cure


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
        (path := tmp_path / "a.csv").write_bytes(data)
        return read_rankings(path, **{"unranked": "absent"} | options)

    return read


def spelt(data):
    def place(one):
        return "=".join(sorted(one)) if isinstance(one, set) else one

    return " ".join(">".join(map(place, ordering)) for ordering in data.orderings())


def workbook(*rows):
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("place", "words"),
    [
        (PYTHON, "score_column=['a b', 2], header=False in place of `rank_column`"),
        (SHELL, "--score-column 'a b' --score-column 2 --no-header in place of --rank-column"),
        (COHORT, 'score_column: ["a b", 2] and header: false in place of `rank_column`'),
    ],
)
def test_advice_is_spelt_for_where_the_user_is(place, words):
    with advising_in(place):
        assert cure(score_column=["a b", 2], header=False, rank_column=None) == words


def test_each_reading_that_passes_is_offered_with_its_first_ranking(read):
    with pytest.raises(InputError) as refusal:
        read("a,b,c / 2,3,1 / 1,2,3")
    assert "form='ranks' (then 2 rankings, of which the first is c > a > b)" in str(refusal.value)
    assert "form='orderings' (then 2 rankings, of which the first is 2 > 3 > 1)" in str(
        refusal.value
    )


def test_a_warning_does_not_advise_what_would_be_refused(read, caplog):
    read("a,b,c / 2,3,1 / 1,2,3 / 3,2,1 / Source: a survey", form="ranks")
    assert "left out 1 line of footer" in caplog.text
    assert advised(caplog.text) == []


@pytest.mark.parametrize(
    ("text", "options", "cause", "insisted"),
    [
        (
            "a,b,c / 71,55,90 / 64,80,77",
            {"form": "ranks", "skipped_ranks": "close"},
            "no ranks",
            "b>a>c",
        ),
        (
            "x,y,n,m" + " / a,b,3,1 / b,c,2,5" * 2,
            {"form": "orderings", "columns": "1-4"},
            "among names",
            "a>b>3>1",
        ),
        ("sex,town" + " / f,Ayr / m,Ely / f,Ely" * 2, {"header": True}, "share a value", "f>Ayr"),
        (
            "most,least,shown,also shown / a,d,b,c / c,b,a,d",
            {"form": "orderings"},
            "worst item last",
            "a>d>b>c",
        ),
        ("a,b,c / 0.3,inf,0.5 / 0.2,0.1,0.4", {}, "may be a failed run", "b>c>a"),
    ],
)
def test_what_does_not_look_like_rankings_is_read_only_on_insisting(
    read, text, options, cause, insisted
):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text, **options)
    assert {"insist": True} in advised(str(refusal.value))
    assert spelt(read(text, **options, insist=True)).split()[0] == insisted


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "race,driver,position / r,a,14 / r,b,9 / s,a,7 / s,b,12",
            {"skipped_ranks": "close"},
            "b>a a>b",
        ),
        ("a,b,c / 0.3,inf,0.5", {"lower_is_better": True}, "a>c>b"),
        ("winner,loser" + " / a,x / b,y" * 3, {}, " ".join(["a>x b>y"] * 3)),
        ("id,most,least,other,others / p,a,d,b,c / q,c,b,a,d", {}, "a>b=c>d c>a=d>b"),
        ("winner,loser,result / a,b,win / b,c,draw", {}, "a>b b=c"),
        ("winner,loser,is_tie / a,b,0 / b,c,1", {}, "a>b b=c"),
        ("winner,loser,draw / a,b,7 / b,c,1", {}, "a>b b>c"),
        ("home,away,home_goals,away_goals,winner / a,b,1,1, / a,c,,, / b,c,0,2,c", {}, "a=b c>b"),
        ("winner,loser,Freq / a,a,NA / a,b,2 / b,a,1 / b,b,NA", {}, "a>b a>b b>a"),
        ("3,1,0 / 2,0 / 1,0", {"form": "orderings"}, "3>1 2 1"),
        ("1>0 / 2>0 / 1>2", {}, "1>0 2>0 1>2"),
        (
            "1,2,3 / 2,1,0 / 3,1,0 / 1,3",
            {"form": "orderings", "header": False},
            "1>2>3 2>1 3>1 1>3",
        ),
        ("winner,loser,half_time / a,b,draw / b,c,home", {}, "a>b b>c"),
        ("winner,loser,was_draw / a,b,N / b,c,Y", {}, "a>b b=c"),
        ("winner,loser,result / a,b,W / b,c,D", {}, "a>b b=c"),
        (
            "id,Rank 1,Rank 2,Rank 3,Rank 4,best,worst / p,a,b,c,d,a,d / q,b,d,a,c,b,c",
            {"columns": "2-5"},
            "a>b>c>d b>d>a>c",
        ),
        (
            "id,shown,favourite,least favourite / p,r|s|t|u,t,r / q,s|u|r|t,r,s",
            {},
            "t>s=u>r r>t=u>s",
        ),
        ("best1,best2,worst2,worst1 / a,b,c,d / b,c,d,a", {"header": True}, "a>b>c>d b>c>d>a"),
        ("ranking / [1, 2, 3] / [2, 1, 3]", {}, "1>2>3 2>1>3"),
        ("[[3 1 2] /  [2 1 3]]", {}, "3>1>2 2>1>3"),
        ("id,product_1,product_2 / p,a,b / q,b,a", {}, "a>b b>a"),
        ("subjects,1st,2nd / 1,a,b / 2,b,a / 4,c,a", {}, "a>b b>a c>a"),
        ('[{"winner": "a", "loser": "b"}, / {"winner": "c", "loser": "a"}]', {}, "a>b c>a"),
        ("[['a', 'b'], / ['b', ['a', 'c']]]", {}, "a>b b>a=c"),
        ("('a', 'b', 'c') / ('c', 'a')", {}, "a>b>c c>a"),
        ("[2, 3, 1] / [1, 2, 3]", {"form": "ranks"}, "3>1>2 1>2>3"),
        (
            json.dumps({"id": "p", "ranking": ["a", "b"]})
            + ' / {"id": "q", "ranking": ["b", "a"]}',
            {},
            "a>b b>a",
        ),
        ('id,note,1st,2nd / #1,"two / lines",a,b / #2,,b,a', {"columns": "3-4"}, "a>b b>a"),
        ('# Sizes: 12," / "a","b" / "b","a"', {}, "a>b b>a"),
        (workbook(["a", "b", "Total"], [0.5, 0.7, "=A2+B2"]), {"columns": "1-2"}, "b>a"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_an_ordinary_file_is_read(read, text, options, expected):
    assert spelt(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,player_a,player_b / 1,Al,Bo / 2,Bo,Cy / 3,Cy,Al", "the outcome are not clear"),
        ('{"ann": ["a", "b"], "bob": ["b", "a"]}', "one JSON object"),
        ("[1, 2] / [2, 1] / [1, 3] / Done", "line 4: expected a list. If it is a note"),
        ("id,best,worst,best.1,worst.1 / p,a,b,c,d / q,b,d,a,c", "which items were shown"),
        ("task,system,result / t,a,9 / t,b,1 / u,a,8 / u,b,1", "no ranks of 2 .* score_column="),
        ("1st,2nd,students / a,b,3 / b,a,12 / c,a,3", "column 3 may hold counts"),
        ('{"winner": "a", "loser": "b"} / {"winner": "a", "lo', "line 2: expected a whole JSON"),
        (workbook(["1st", "2nd"], ["a", "b"], ["b", "=A2"]), "row 3: .* formula that was never"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_file_that_would_mislead_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_strict_workbook_is_refused_as_one(read):
    strict = io.BytesIO()
    with ZipFile(io.BytesIO(workbook(["a", "b"]))) as plain, ZipFile(strict, "w") as archive:
        for name in plain.namelist():
            content = plain.read(name).replace(
                b"schemas.openxmlformats.org/officeDocument/2006",
                b"purl.oclc.org/ooxml/officeDocument",
            )
            archive.writestr(name, content)
    with pytest.raises(InputError, match="Strict Open XML"):
        read(strict.getvalue())


def test_what_is_left_out_is_counted_and_much_of_it_gets_a_warning(read, caplog):
    data = read("id,1st,2nd,3rd / p,a,b,NA / # one / # two / # three / q,,, / r,,, / s,b,a,c")
    for note in ("3 lines of comments", "2 blank rankings", "Of 6 filled cells, 1 gave no place"):
        assert note in str(data)
    assert "left out 2 of 4 rankings as blank" in caplog.text
    assert "left out 3 lines that start with #" in caplog.text


def test_fractional_counts_are_advised_a_scaling_for_depth(tmp_path, caplog):
    (path := tmp_path / "a.csv").write_text("gene,S1,S2\nMYC,1200.5,80\nKRAS,3.25,900\n")
    read_expression(path)
    assert advised(caplog.text) == [{"transform": "log2-cpm"}, {"transform": "none"}]
