"""Each kind of layout and decoration, and the options that reach them."""

import bz2
import io
import logging
import lzma
import re
import zipfile
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from cures import advised, follow_advice
from pllbm import InputError, Rankings, read_rankings

ABSENT = {"unranked": "absent"}
CLEAN = "Plum>Fig>Pear/Fig>Pear>Plum/Pear>Plum>Fig/Plum>Pear>Fig"
ROWS = [ranking.split(">") for ranking in CLEAN.split("/")]
RANKS = "1,2,3\n3,1,2\n2,3,1\n1,3,2"


def spelt(data):
    def place(names):
        return "=".join(sorted(names)) if isinstance(names, set) else names

    return "/".join(">".join(map(place, ordering)) for ordering in data.orderings())


def joined(mark, before="", after=""):
    return "\n".join(before + mark.join(row) + after for row in ROWS)


@pytest.fixture
def read(tmp_path):
    def read(content, name="a.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_rankings(tmp_path / name, **options)

    return read


def zipped(*texts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for number, text in enumerate(texts):
            archive.writestr(f"{number}.csv", text)
    return file.getvalue()


SAME = {
    "markdown": ("| 1st | 2nd | 3rd |\n|---|---|---|\n" + joined(" | ", "| ", " |"), {}),
    "letter case": (joined(",").replace("Fig", "FIG", 1).replace("Pear", "pear", 1), {}),
    "capital headings": ("FIRST,SECOND,THIRD\n" + joined(","), {}),
    "headings out of order": (
        "3. Wahl,2. Wahl,1. Wahl\n" + "\n".join(",".join(r[::-1]) for r in ROWS),
        {},
    ),
    "commented-out ballot": (joined(",") + "\n#Fig,Plum,Pear", {}),
    "title with a comma": ("Fruit poll, May\n" + joined(","), {}),
    "utf-16 with no mark": (joined(",").encode("utf-16-le"), {}),
    "bzip2": (bz2.compress(joined(",").encode()), {}),
    "xz": (lzma.compress(joined(",").encode()), {}),
    "zip": (zipped(joined(",")), {}),
    "arrows": (joined(" → "), {}),
    "numbered in a cell": (
        "id,order\n"
        + "\n".join(f'{n},"1. {a}, 2. {b}, 3. {c}"' for n, (a, b, c) in enumerate(ROWS)),
        {},
    ),
    "labelled lines": ("\n".join(f"p{n}: {' > '.join(row)}" for n, row in enumerate(ROWS)), {}),
    "R's printed matrix": (
        "  Plum Fig Pear\n"
        + "\n".join(
            f"{n}    " + line.replace(",", "    ")
            for n, line in zip("abcd", RANKS.split(), strict=True)
        ),
        {"form": "ranks"},
    ),
    "words in French": (
        "Plum,Fig,Pear\n" + re.sub("[23]", r"\g<0>e choix", RANKS).replace("1", "1er choix"),
        {},
    ),
    "largest is best": ("Plum,Fig,Pear\n" + RANKS.translate({49: "3 (best)", 51: "1 (worst)"}), {}),
    "words in Japanese": ("Plum,Fig,Pear\n" + re.sub("[123]", r"第\g<0>希望", RANKS), {}),
    "points": (
        "Plum,Fig,Pear\n" + RANKS.translate({49: "9 pts", 50: "2 pts", 51: "1 pt"}),
        {"form": "scores"},
    ),
    "out of ten": (
        "Plum,Fig,Pear\n" + RANKS.translate({49: "10/10", 50: "7/10", 51: "2/10"}),
        {"form": "scores"},
    ),
    "scores with errors": (
        "Plum,Fig,Pear\n" + RANKS.translate({49: "0.9 ± 0.1", 50: "0.7(0.4)", 51: "0.2 +/- 0.9"}),
        {"form": "scores"},
    ),
    "rising points": (
        "1 point,2 points,12 points\n" + "\n".join(",".join(r[::-1]) for r in ROWS),
        {},
    ),
    "numbered lines in a cell": (
        "id,order\n"
        + "\n".join(f'{n},"1. {a}\n2. {b}\n3. {c}"' for n, (a, b, c) in enumerate(ROWS)),
        {},
    ),
    "LimeSurvey in German": (
        "Antwort ID,Datum,Sprache,Obst [Rangfolge 1],Obst [Rangfolge 2],Obst [Rangfolge 3]\n"
        + "\n".join(f"{n},2024-05-01 10:00,de,{','.join(row)}" for n, row in enumerate(ROWS)),
        {},
    ),
    "Qualtrics with bare items and a display order": (
        "StartDate,Q1_1,Q1_7,Q1_4,Q1_DO\nStart Date,Plum,Fig,Pear,Display Order\n"
        + "\n".join(
            f"2024-05-01,{r},{'|'.join(o)}" for r, o in zip(RANKS.split(), ROWS[::-1], strict=True)
        ),
        {},
    ),
    "a row of means": (f"Plum,Fig,Pear\n{RANKS}\n1.75,2.25,2.00", {"form": "ranks"}),
    "another separator": (joined("~"), {"separator": "~"}),
    "skipped lines": ("Plum\nFig\n" + joined(",") + "\n\nPear", {"skip_rows": 2, "skip_footer": 1}),
    "columns in another order": (
        "c,b,a\n" + "\n".join(",".join(r[::-1]) for r in ROWS),
        {"columns": ["a", "b", "c"]},
    ),
    "judges in columns": (
        "item,Ann,Bo,Cy,Di,Mean\nPlum,1,3,2,1,0\nFig,2,1,3,3,0\nPear,3,2,1,2,0",
        {"form": "ranks", "transpose": True, "drop_columns": "Mean"},
    ),
    "ranks from 0": (
        "Plum,Fig,Pear\n" + RANKS.translate({49: "0", 50: "1", 51: "2"}),
        {"form": "ranks", "first_rank": 0},
    ),
    "times": (
        "Plum,Fig,Pear\n" + RANKS.translate({49: "0:59.5", 50: "1:01", 51: "1:00:00"}),
        {"form": "scores", "lower_is_better": True},
    ),
}


@pytest.mark.parametrize("kind", SAME)
def test_it_reads_as_the_clean_file_does(read, kind):
    content, options = SAME[kind]
    assert spelt(read(content, **options)) == CLEAN


BLT = '3 1\n{}2 1 2 3 0\n(b7) 1 3=2 1 0 # late\n0\n"Ann" "Ind"\n"Bo"\n"Cy"\n"Title"'
DOMINION = (
    "General,5.2,,,,,\n,,Mayor,Mayor,Mayor,Mayor,Levy\n,,Ann(1),Bo(1),Ann(2),Bo(2),Yes\n"
    "CvrNumber,BallotType,,,,,\n1,7,1,0,0,1,1\n2,7,0,1,0,0,0\n3,7,0,0,0,0,1"
)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (BLT.format(""), {}, "Ann>Bo>Cy/Ann>Bo>Cy/Bo=Cy>Ann"),
        (BLT.format("-2\n"), {}, "Ann>Cy/Ann>Cy/Cy>Ann"),
        (
            BLT.format("1 1 - 2 0\n1 0\n"),
            {"skipped_ranks": "stop"},
            "Ann/Ann>Bo>Cy/Ann>Bo>Cy/Bo=Cy>Ann",
        ),
        (DOMINION, {}, "Ann>Bo/Bo"),
        (DOMINION.replace("\n,,Mayor", "\n,Mayor,Mayor"), {}, "Ann>Bo/Bo"),
        ("2: a > b = c > d # north\nd > a", {}, "a>b=c>d/a>b=c>d/d>a"),
        ("2:a,b\n1:b", {}, "a>b/a>b/b"),
        ("a > b * 2\nb > a", {}, "a>b/a>b/b>a"),
        ("2 a>b>c\n1 c>a", {}, "a>b>c/a>b>c/c>a"),
        (
            "Amber List  Elm List\nElm List    Amber List\nAmber List",
            {},
            "Amber List>Elm List/Elm List>Amber List/Amber List",
        ),
        (
            "who  A  B  C\np    1     2\nq       1  2\nr    3  2  1",
            {"form": "ranks"},
            "A>C/B>C/C>B>A",
        ),
        ("A,B,C\n1,99,2\n99,99,1", {"form": "ranks", "blank": 99}, "A>C/C"),
        ("white,black,result\nAnn,Bo,0-1\nBo,Cy,1/2-1/2\nCy,Ann,*", ABSENT, "Bo>Ann/Bo=Cy"),
        ("HomeTeam,AwayTeam,FTR\nAnn,Bo,A\nBo,Cy,D\nCy,Ann,H", ABSENT, "Bo>Ann/Bo=Cy/Cy>Ann"),
        ("player,opponent,result\nAnn,Bo,W\nBo,Cy,L", ABSENT, "Ann>Bo/Cy>Bo"),
        ("model_a,model_b,winner\nB,A,A\nA,C,C", ABSENT, "A>B/C>A"),
        ("winner,model_b,model_a\nmodel_a,x,y\nmodel_b,x,z", ABSENT, "y>x/x>z"),
        ("worst,best,item_c,item_b,item_a\nC,B,x,y,z", ABSENT, "y>z>x"),
        ("result,black,white\n1-0,Bo,Ann", ABSENT, "Ann>Bo"),
        ("id,1st,2nd,Remarks\n,a,b,none of these\n,b,a,", {}, "a>b/b>a"),
        (
            "race,driver,position\nr,a,1\nr,b,2\ns,d,2\ns,c,1\nt,a,1",
            {"where": {"race": ["r", "s"]}},
            "a>b/c>d",
        ),
        (
            "Regatta,Boat,Finish\nr,a,1\nr,b,2\ns,a,DNS\ns,b,1",
            {"non_finishers": "unranked"},
            "a>b/b",
        ),
        ("id,ranking\np,a;b;c\nq,b;a;No opinion", {"blank": "no opinion"}, "a>b>c/b>a"),
        ("A,B,C\n1.6,99.0,2.2", {"form": "scores", "blank": 99}, "C>A"),
        (BLT.format(""), {"overvotes": "skip"}, "Ann>Bo>Cy/Ann>Bo>Cy/Ann"),
        ("a > b = c > d\nb > a", {"overvotes": "stop"}, "a/b>a"),
        ("# NUMBER ALTERNATIVES: 3\n1: 1,1,{2,3}", {"repeats": "first", "overvotes": "stop"}, "1"),
        ("home,away,result\na,b,70-68", {"lower_is_better": True}, "b>a"),
        ("Least favourite,Favourite\na,b\nc,a", ABSENT, "b>a/a>c"),
        ("Top pick,Second pick,Third pick\na,b,c\nc,a,b", {"columns": "1-3"}, "a>b>c/c>a>b"),
        ("#by Kim, Raj, and Zoe\na,b,c\nb,a,c\nc,a,b\na,b,c", {}, "a>b>c/b>a>c/c>a>b/a>b>c"),
        ("Ranking\na;b;c\nc\nb;a", {}, "a>b>c/c/b>a"),
        ("voter\tRanking\n1\tLime\n2\tLime, Date", {}, "Lime/Lime>Date"),
        (
            "who,101,205\np,1.2,0.3\nq,0.1,4.4\nr,2.7,0.6",
            {"form": "scores"},
            "101>205/205>101/101>205",
        ),
        ("Black,White,Green\n1.2,3.4,0.1\n2.2,0.3,4.1", {}, "White>Black>Green/Green>Black>White"),
        ("LTeam,WTeam,WScore\n1,2,60\n2,3,71", ABSENT, "2>1/3>2"),
        (
            "p,q,v\nAnn,Bo,Bo\nBo,Cy,Bo",
            ABSENT | {"columns": "p,q", "winner_column": "v"},
            "Bo>Ann/Bo>Cy",
        ),
        (
            "p,q,x,y\nAnn,Bo,70,68",
            {"columns": "1-2", "score_column": ["x", "y"], "lower_is_better": True},
            "Bo>Ann",
        ),
        ("item1,item2,item3,item4,best,worst\na,b,c,d,c,a", ABSENT, "c>b=d>a"),
        ("7 Q0 x 0 1.5 r\n7 Q0 y 0 2.5 r\n8 Q0 x 0 9 r", {}, "y>x/x"),
        ("7 Q0 x 0 2 r\n7 Q0 y 1 2 r\n7 Q0 y 0 2 s", {}, "x>y/y"),
        (
            "k,t,v\np,a,3\np,b,9",
            {"group_column": "k", "item_column": "t", "score_column": "v"},
            "b>a",
        ),
        ("#cats,#dogs\n#dogs\n# late\n#dogs,#cats", {}, "#cats>#dogs/#dogs/#dogs>#cats"),
        (
            "2024-05-01,2024-05-02\n2024-05-02,2024-05-01",
            {},
            "2024-05-01>2024-05-02/2024-05-02>2024-05-01",
        ),
        (
            "Face ID,Email,Status\n1,2,3\n3,1,2\n2,3,1",
            {"form": "ranks"},
            "Face ID>Email>Status/Email>Status>Face ID/Status>Face ID>Email",
        ),
        ("Pay,Start date\n1.6,2.2\n4.1,0.3", {}, "Start date>Pay/Pay>Start date"),
        ("Round,Team 1,FT,Team 2\n1,Ann,0-2,Bo\n1,Cy,1-1,Ann", ABSENT, "Bo>Ann/Ann=Cy"),
        ("Home,Away,HG,AG,Res\nAnn,Bo,0,2,A\nCy,Ann,3,1,H", ABSENT, "Bo>Ann/Cy>Ann"),
        (
            "Winner/tie,Loser/tie,W,L\nAnn,Bo,7,3\nBo,Cy,6,6",
            ABSENT | {"columns": "1-2", "score_column": ["W", "L"]},
            "Ann>Bo/Bo=Cy",
        ),
        (
            "Day,Visitor,PTS,Host,PTS\nMon,Ann,90,Bo,99\nTue,Bo,80,Cy,70",
            ABSENT | {"columns": [2, 4], "score_column": [3, 5]},
            "Bo>Ann/Bo>Cy",
        ),
        (
            "7 0 x 1\n7 0 y 2\n8 0 x 2",
            {"assessor_column": 1, "item_column": 3, "score_column": 4},
            "y>x/x",
        ),
        (
            "raceId,driverId,positionText,positionOrder\n1,a,1,1\n1,b,R,2\n1,c,D,3\n2,a,1,1",
            ABSENT | {"non_finishers": "last"},
            "a>b=c/a",
        ),
        ("Rank 1,Rank 2,Rank 3\n7,9,8\n9,overvote,7", {"overvotes": "stop"}, "7>9>8/9"),
        ("=a:[Ann Lee]\n2: a/5 > b/2 > c/0\n1: b/4 > a/3", {}, "a>b>c/a>b>c/b>a"),
        (
            '2 1,\n1 2 1 0,\n0,\n"Ind" "Ann Lee"\n"Ind" "Bo Ng"\n"Ward"',
            {"name": "a.blt"},
            "Ind Bo Ng>Ind Ann Lee",
        ),
        (
            "Top pick,Your runner-up,Backup\na,b,c\nb,c,a\nc,a,b",
            {"columns": "1-3"},
            "a>b>c/b>c>a/c>a>b",
        ),
        (
            "task,A,B\np,1.5,2.5\nq,4.1,0.3\nAverage_Rank,1.5,1.5\nWins,1,1",
            {"form": "scores"},
            "B>A/A>B",
        ),
        ("1st,2nd\n3 star,5 star\n4 star,3 star", {}, "3 star>5 star/4 star>3 star"),
        ("3 star,4 star\n7,9\n8,5", {"form": "scores"}, "4 star>3 star/3 star>4 star"),
        ("id,item1,item2\n1-1,a,b\n1-2,b,c\n2-1,c,a", ABSENT, "a>b/b>c/c>a"),
        ("1,2\n2,3\n3,4\n4,1", ABSENT | {"form": "orderings", "header": False}, "1>2/2>3/3>4/4>1"),
        ("home,away,FT,Result\na,b,0-1,A", ABSENT, "b>a"),
        ("2: 3/14 > 3/21\n1: 3/21 > 4/14", {}, "3/14>3/21/3/14>3/21/3/21>4/14"),
        ("1 point,2 points\na,b\nb,c", {"columns": "1-2"}, "a>b/b>c"),
        (
            "r,a,DNF\nr,b,1\nr,c,2\ns,a,1",
            ABSENT
            | {"assessor_column": 1, "item_column": 2, "rank_column": 3, "non_finishers": "last"},
            "b>c>a/a",
        ),
        (
            "Timestamp,Order these 2 as best you can [A],Order these 2 as best you can [B]"
            "\n2024-05-01 10:00,2,1\n2024-05-01 10:01,1,2",
            {},
            "B>A/A>B",
        ),
        ("Cat,CAT,dog\ndog,Cat", {}, "Cat>CAT>dog/dog>Cat"),
        ("judge,A,B\nAnn,1.5,2.5\nBo,4.1,0.3\nMax,1.1,0.9", {}, "B>A/A>B/A>B"),
    ],
)
def test_a_layout_is_read_as_meant(read, text, options, expected):
    assert spelt(read(text, **options)) == expected


FAULTY = "id,1st,2nd,3rd\np,a,,b\nq,b,a|c,d\nr,c,c,a\ns,,,\nt,d,overvote,a"


@pytest.mark.parametrize(
    ("policies", "expected"),
    [
        (("close", "stop", "first"), "a>b/b/c>a/d"),
        (("stop", "skip", "stop"), "a/b>d/c/d>a"),
        (("close", "tie", "first"), "a>b/b>a=c>d/c>a/d>a"),
    ],
)
def test_ballots_follow_the_policies_and_are_counted(read, policies, expected):
    data = read(
        FAULTY, **dict(zip(("skipped_ranks", "overvotes", "repeats"), policies, strict=True))
    )
    assert (spelt(data), data.assessors) == (expected, list("pqrt"))
    for words in ("1 ranking has a skipped", "2 rankings have an overvote", "1 blank ranking"):
        assert words in str(data)


def test_one_refusal_names_every_policy_that_is_needed(read):
    with pytest.raises(InputError) as refusal:
        read(FAULTY, repeats="first")
    assert advised(str(refusal.value)) == [{"skipped_ranks": "close", "overvotes": "stop"}]


def test_policies_reach_matrices_and_long_tables(read):
    assert (
        spelt(read("a,b,c,d\n1,2,2,5", form="ranks", skipped_ranks="stop", overvotes="skip")) == "a"
    )
    race = "race,driver,position\nr,a,1\nr,b,DNF\nr,c,2\nr,a,3"
    assert spelt(read(race, repeats="first", non_finishers="last")) == "a>c>b"
    assert spelt(read(race, repeats="first", non_finishers="unranked")) == "a>c"


def test_a_blank_ballot_at_the_end_is_no_footer(read, caplog):
    assert "1 blank ranking" in str(read("name,1st,2nd\nAnn Lee,a,b\nBo,b,a\nCy,a,b\nDi Fox,,"))
    assert not caplog.messages


def test_after_a_blank_ballot_the_others_keep_their_numbers(read):
    assert read("1st,2nd\na,b\nundervote,undervote\nb,a").assessors == ["1", "3"]


SCORES = np.random.default_rng(0).uniform(1, 9, (8, 4)).round(1)


def with_column(heading, values):
    rows = (",".join(map(str, row)) for row in np.column_stack([SCORES, values]))
    return f"A,B,C,D,{heading}\n" + "\n".join(rows)


@pytest.mark.parametrize(
    ("text", "options", "cure"),
    [
        (with_column("Overall", SCORES.mean(axis=1).round(2)), {}, {"drop_columns": ["Overall"]}),
        (with_column("All", SCORES.sum(axis=1).round(1)), {}, {"drop_columns": ["All"]}),
        (with_column("Age", np.arange(30, 38)), {}, {"drop_columns": ["Age"]}),
        (
            "Plum,Fig,Pear,sex\n"
            + "\n".join(f"{r},{n % 2 + 1}" for n, r in enumerate(RANKS.split() * 2)),
            {"form": "ranks"},
            {"drop_columns": ["sex"]},
        ),
        (
            "\n".join(f"{'FM'[n % 2]},{','.join(row)}" for n, row in enumerate(ROWS * 2)),
            {},
            {"drop_columns": [1]},
        ),
        (joined(",") + "\nPlum,2024-03-01 10:00,Fig", {}, {"drop_columns": [2]}),
        ("1st,2nd,3rd\na,none left,none left\nb,a,c", {}, {"blank": ["none left"]}),
        (
            "Mayor Choice 1,Mayor Choice 2,Clerk Choice 1,Clerk Choice 2\na,b,x,y",
            {},
            {"columns": ["Clerk Choice 1", "Clerk Choice 2"]},
        ),
        (
            "year,race,horse,place\n1,Cup,a,1\n1,Cup,b,2\n2,Cup,c,1\n2,Cup,d,2",
            {},
            {"group_column": ["race", "year"]},
        ),
        ("task,model,error\nt,a,0.1\nt,b,0.3", {}, {"lower_is_better": True}),
        ("home,away\na,b\nb,a", {"header": True}, {"form": "orderings"}),
        (
            "Timestamp,"
            + ",".join(f"Rank with 1 being the least [{x}]" for x in "abc")
            + "".join(f"\n2024-05-01 10:00,{ranks}" for ranks in RANKS.split()),
            {},
            {"form": "scores"},
        ),
        ("item,Ann,Bo\na,1,4\nb,2,1\nc,3,2\nd,4,3", {"form": "ranks"}, {"transpose": True}),
        ("Place,Ann,Bo,Cy\n1,a,a,b\n2,b,c,c\n3,c,b,a\n4,d,d,d", {}, {"transpose": True}),
        (
            "A,B,C,count\n" + "1,,,1\n2,1,,2\n3,1,2,3\n" * 2,
            {"form": "ranks"},
            {"drop_columns": ["count"]},
        ),
        (
            "Svar ID,Datum,Frukt [Plats 1],Frukt [Plats 2],Frukt [Plats 3]"
            + "".join(f"\n{n},2024-05-01 10:00,{r}" for n, r in enumerate(RANKS.split())),
            {},
            {"form": "orderings"},
        ),
        (
            "Age,Pie 1,Pie 2" + "\n18-24,a,b\n25-34,b,a" * 3,
            {"header": True},
            {"drop_columns": ["Age"]},
        ),
        ("1: a>b\n2: b>a\n3: a>b\n4: b>a", {}, {"assessor_column": 1}),
        ("価格,快適\n快適,価格 、".encode("shift_jis"), {}, {"encoding": "shift_jis"}),
    ],
)
def test_a_doubt_is_refused_with_a_cure_that_works(read, text, options, cure):
    with pytest.raises(InputError) as refusal:
        read(text, **options)
    assert cure in advised(str(refusal.value))
    assert isinstance(read(text, **options | cure), Rankings)
    assert follow_advice(partial(read, text), options, lambda data: True)


WITH_REGION = "A,B,C,region\n" + "1,2,3,North\n2,1,3,South\n3,1,2,North\n" * 2


def cures_for(read, text):
    with pytest.raises(InputError) as refusal:
        read(text, form="ranks")
    return advised(str(refusal.value))


def test_a_cure_that_leads_nowhere_is_not_advised(read):
    assert cures_for(read, WITH_REGION) == [{"drop_columns": ["region"]}]


def test_a_second_fault_does_not_hide_the_cure_of_the_first(read):
    with pytest.raises(InputError, match=r"Even with drop_columns=\['region'\], .* '#REF!'"):
        read(WITH_REGION + "1,2,#REF!,South", form="ranks")


def test_a_large_table_is_not_read_again_for_trials(read, monkeypatch):
    monkeypatch.setattr("pllbm.readers.trials._MOST_BYTES", 10)
    assert {"form": "long"} in cures_for(read, WITH_REGION)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (zipped("a,b", "b,a"), {}, "this archive holds 0.csv, 1.csv"),
        (b"\xd0\xcf\x11\xe0 and so on", {}, "an old .xls workbook"),
        ("3 1\n2 1 2 0", {"name": "a.blt"}, "is the file cut off"),
        (BLT.format("1 4 0\n"), {}, "line 2: '4' is not the number of one of the 3"),
        (BLT.format(""), {"transpose": True}, "a BLT file has no use for transpose"),
        ("left,right,winner\na,b,0\na,b,1", {}, "line 2: '0' is none of the sides"),
        ("a,b\nb,a", {"sheet": "Data"}, "this is text, which has no sheet"),
        ("id,1st,2nd\np,a,b", {"where": "id=q"}, "no row has 'q' in column 'id'; it has p"),
        ("id,1st,2nd\np,a,b", {"drop_columns": "age", "header": True}, "no column is called 'age'"),
        ("a,b", {"overvotes": "keep"}, "overvotes must be 'refuse' or"),
        ("a,b", {"encoding": "klingon"}, "encoding must be one such as"),
        ("a,b", {"form": "ranks", "item_column": 1}, "not for the form 'ranks'"),
        ("a,b", {"skip_rows": 5}, "every row is skipped"),
    ],
)
def test_a_fault_is_named(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_name_that_holds_the_packing_mark_must_be_declared(read):
    items = ["Speed, safety", "Price", "Size", "Looks"]
    orders = list(map(list, permutations(items)))
    text = "id,order\n" + "\n".join(f'{n},"{",".join(order)}"' for n, order in enumerate(orders))
    with pytest.raises(InputError, match="'Speed, safety' always comes together"):
        read(text)
    assert read(text, items=items).orderings() == orders


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("winner_name,loser_name\na,b\nb,c", {}, "give unranked='absent'"),
        ("Name,Plum,Fig,Pear\np,A,B,C\nq,B,C,A\nr,A,C,B", {}, "If the headings are the items"),
        ("Pie,Judge 1,Judge 2\na,7,5\nb,9,6", {"form": "scores"}, "give transpose=True"),
        ("1 point,2 points\na,b\nb,a", {}, "the most points are read as best"),
    ],
)
def test_a_reading_that_may_be_wrong_gets_a_warning(read, caplog, text, options, warning):
    read(text, **options)
    assert warning in caplog.text


def test_a_column_that_a_format_lacks_gets_a_warning(read, caplog):
    ballots = BLT.format("2 1 2 0\n")
    assert read(ballots, count_column=2) == read(ballots)
    assert caplog.text.count("a BLT file has no count_column") == 1


def test_a_sheet_can_be_chosen(read, caplog):
    book = Workbook()
    for sheet, rows in ((book.active, ROWS), (book.create_sheet("Late"), ROWS[:1])):
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    assert spelt(read(file.getvalue())) == CLEAN
    assert "sheet='Late'" in caplog.text
    assert [len(read(file.getvalue(), sheet=sheet)) for sheet in ("late", 2, "1")] == [1, 1, 4]


def test_a_legacy_encoding_gets_one_warning(read, caplog):
    with caplog.at_level(logging.WARNING):
        read("Café,Tea\nTea,Café".encode("cp1252"))
    assert len(caplog.messages) == 1


def test_columns_that_were_left_out_follow_the_assessors(read):
    data = read("n,sex,1st,2nd\n2,F,a,b\n1,X,,\n1,M,b,a", drop_columns="sex")
    assert data.left_out.to_dict() == {"sex": {"1": "F", "2": "F", "4": "M"}}
    assert "Left out column 'sex'" in str(data)
    long = read("judge,site,wine,rank,note\np,N,a,1,x\np,N,b,2,y\nq,S,a,1,z")
    assert long.left_out["site"].tolist() == ["N", "S"]
    assert long.left_out["note"].isna().tolist() == [True, False]


def test_streams_and_columns_of_lists_are_read():
    assert spelt(read_rankings(io.StringIO(joined(",")))) == CLEAN
    assert spelt(read_rankings(io.BytesIO(zipped(joined(";"))))) == CLEAN
    with pytest.raises(InputError, match=r"^the data, line 1: item 'a' is ranked twice"):
        read_rankings(io.StringIO("a,b,a"))
    for lists in (ROWS, list(map(np.array, ROWS))):
        frame = pd.DataFrame({"id": list("pqrs"), "order": lists})
        assert (spelt(data := read_rankings(frame)), data.assessors) == (CLEAN, list("pqrs"))
        assert spelt(read_rankings(frame[["order"]])) == CLEAN
        assert spelt(Rankings.from_orderings(frame[["order"]])) == CLEAN
    ties = pd.DataFrame({"first": [["a", "b"], ["b", "c"]], "second": ["c", "a"]})
    assert spelt(Rankings.from_orderings(ties, unranked="absent")) == "a=b>c/b=c>a"


@pytest.mark.thorough
def test_a_frame_of_polars_is_read_by_its_rows():
    import polars

    frame = polars.DataFrame(ROWS, ["first", "second", "third"], orient="row")
    for source in (frame, frame.lazy(), polars.DataFrame({"order": ROWS}), polars.Series(ROWS)):
        assert spelt(read_rankings(source)) == CLEAN
    assert spelt(Rankings.from_orderings(frame)) == CLEAN
    assert spelt(Rankings.from_scores(polars.DataFrame({"a": [1, 4], "b": [2, 3]}))) == "b>a/a>b"
