"""Several rankings from one assessor: judged pairs, tasks, best-worst data and counts of wins."""

import pandas as pd
import pytest

from cures import advised
from pllbm import InputError, read_rankings
from pllbm.commands.inspection import describe_rankings
from pllbm.data.rankings import place_of
from pllbm.readers.options import UNSTATED
from pllbm.readers.read import read_source
from support import SHARED, needs_shared

BEST_WORST = {"form": "best-worst"}
PICKED = "p:a>b=c>d p:e>a=b>c q:d>b=e>a"
# The same three tasks as the items shown, the best and the worst.
TASKS = [("p", 1, "badc", "a", "d"), ("p", 2, "ceab", "e", "c"), ("q", 1, "abde", "d", "a")]
NAMES = {"a": "Fig", "b": "Plum", "c": "Pear", "d": "Lime", "e": "Date"}


def spelt(data):
    letters = {name: letter for letter, name in NAMES.items()}

    def place(names):
        return "=".join(
            sorted(letters.get(n, n) for n in (names if isinstance(names, set) else [names]))
        )

    pairs = zip(data.ranked_by, data.orderings(), strict=True)
    return " ".join(f"{who}:{'>'.join(map(place, ordering))}" for who, ordering in pairs)


@pytest.fixture
def read(tmp_path):
    def read(text, unranked="absent", **options):
        (tmp_path / "a.csv").write_text(text.replace(" / ", "\n"))
        return read_rankings(tmp_path / "a.csv", unranked=unranked, **options)

    return read


def long(header, best, other, worst):
    rows = [
        f"{who},{task},{NAMES[item]},{best if item == first else worst if item == last else other}"
        for who, task, shown, first, last in TASKS
        for item in shown
    ]
    return " / ".join([header, *rows])


def wide(header, mark=",", by_position=False):
    rows = []
    for who, task, shown, *picks in TASKS:
        cells = [str(shown.index(pick) + 1) if by_position else NAMES[pick] for pick in picks]
        rows.append(",".join([who, str(task), mark.join(map(NAMES.get, shown)), *cells]))
    return " / ".join([header, *rows])


def qualtrics(order, best="Most", worst="Least"):
    """Two questions that each list all five items. The second assessor answers only the first."""
    columns = {("ResponseId", "Response ID"): ["p", "q"]}
    for number, tasks in enumerate([TASKS[::2], [TASKS[1], ("q", 2, "aceb", "", "")]], start=1):
        for code, (item, name) in enumerate(NAMES.items(), start=1):
            marks = [{t[3]: best, t[4]: worst}.get(item, "") for t in tasks]
            columns[f"Q{number}_{code}", f"Most and least liked? - {name}"] = marks
            if order == "split":
                places = [str(t[2].find(item) + 1).strip("0") for t in tasks]
                columns[f"Q{number}_DO_{code}", f"Liked? - Display Order - {name}"] = places
        if order == "codes":
            lists = ["|".join(str("abcde".index(item) + 1) for item in t[2]) for t in tasks]
            columns[f"DO-Q-Q{number}", "Display Order: Liked?"] = lists
        if order == "names":
            lists = ["|".join(map(NAMES.get, t[2])) for t in tasks]
            columns[f"Q{number}_DO", "Liked? - Display Order"] = lists
    rows = zip(*([*headings, *cells] for headings, cells in columns.items()), strict=True)
    return " / ".join(map(",".join, rows))


MODULE = (
    "ResponseId,C1_1,C1_2,C1_3,C2_1,C2_2,C2_3,vers_MAXDIFF,"
    + ",".join(f"{task}.{at}_MAXDIFF" for task in (1, 2) for at in (1, 2, 3))
    + " / Response ID,"
    + ",".join(f"Pick - [Field-{task}.{at}_MAXDIFF]" for task in (1, 2) for at in (1, 2, 3))
    + ",vers_MAXDIFF,,,,,, / p,1,,2,,2,1,7,a,b,c,d,a,e / q,2,1,,1,,2,8,e,d,c,b,c,a / r"
)
RANKED = "assessor,task,item,rank / p,1,a,1 / q,1,b,1 / p,2,a,2 / p,1,b,2 / q,1,c,2 / p,2,c,1"
THREE = "p:a>b q:b>c p:c>a"
READ = [
    ("judge,winner,loser / p,a,b / q,b,c / p,c,a", {}, THREE),
    ("assessor,bottom_item,top_item / p,b,a / q,c,b / p,a,c", {}, THREE),
    ("judge,trial,winner,loser / p,1,a,b / q,1,b,c / p,1,c,a / p,2,a,c", {}, f"{THREE} p:a>c"),
    ("judge,winner,loser,count / p,a,b,2 / p,b,c,2", {}, "p:a>b p:a>b p:b>c p:b>c"),
    (
        "model_a,model_b,winner,judge / x,y,model_b,p / y,z,tie,q / z,x,model_a,p",
        {"assessor_column": "judge"},
        "p:y>x q:y=z p:z>x",
    ),
    (RANKED, {}, THREE),
    (RANKED.replace("task", "card"), {"task_column": "card"}, THREE),
    (RANKED.replace("assessor,task,item", "panelist,session,sample"), {}, THREE),
    (RANKED.replace("assessor", "farm"), {"task_column": 2}, THREE),
    (RANKED.replace("assessor,task", "id,set"), {}, THREE),
    (RANKED, {"group_column": ["assessor", "task"]}, "p / 1:a>b q / 1:b>c p / 2:c>a"),
    ("judge,task,item,rank / p,1,a,1 / ,,b,2 / ,2,c,1 / ,,a,2", {}, "p:a>b p:c>a"),
    (
        "assessor,task,item,rank / p,1,a,1 / p,1,b,2.5 / p,1,c,2.5 / p,1,d,4 / p,2,b,1 / p,2,a,2",
        {},
        "p:a>b=c>d p:b>a",
    ),
    ("id,task,1st,2nd / p,1,a,b / q,1,b,c / p,2,c,a", {}, THREE),
    ("id,1st,2nd / p,a,b / q,b,c / p,c,a", {"assessor_column": "id"}, THREE),
    ("judge,task,a,b,c / p,1,1,2, / q,1,,1,2 / p,2,2,,1", {"form": "ranks"}, THREE),
    (
        "judge,task,a,b,c / p,1,9,2, / q,1,,7,2 / p,2,2,,5",
        {"form": "scores", "assessor_column": "judge"},
        THREE,
    ),
    (
        "farmer,item_a,item_b,item_c,best,worst / p,x,y,z,B,A / p,w,x,y,A,C",
        {"assessor_column": "farmer"},
        "p:y>z>x p:w>x>y",
    ),
    (long("assessor,task,item,choice", 1, 0, -1), {}, PICKED),
    (long("id,block,issue,value", "1.0", "0.0", "-1.0"), {}, PICKED),
    (long("respondent,set,item,score", 1, 0, -1), {}, PICKED),
    (long("sys_RespNum,Set,Item,Response", "Best", "", "Worst"), {}, PICKED),
    (long("judge,task,item,pick", "most", "neither", "least"), {}, PICKED),
    (long("judge,task,item,is_worst,is_best", "0,1", "0,0", "1,0"), {}, PICKED),
    (long("judge,card,item,most,least", "TRUE,", ",", ",TRUE"), {"task_column": "card"}, PICKED),
    (
        long("judge,task,item,code", 1, 0, 2),
        BEST_WORST | {"score_column": "code", "lower_is_better": True},
        PICKED,
    ),
    (long("judge,task,item,code", 2, "", 1), BEST_WORST | {"lower_is_better": False}, PICKED),
    (wide("judge,task,shown,best,worst", "|"), {}, PICKED),
    (wide("judge,task,shown,best,worst", " "), {}, PICKED),
    ("task,shown,best,worst / 1,x|y|z,y,x / 2,w|x|y,w,y", {}, "1:y>z>x 2:w>x>y"),
    (wide("judge,task,shown,best,worst", ";", True), {}, PICKED),
    (wide("judge,task,item1,item2,item3,item4,best,worst"), {"assessor_column": 1}, PICKED),
    (wide("judge,task,item1,item2,item3,item4,best,worst", ",", True), BEST_WORST, PICKED),
    (
        "id,most,least,other,other too / p,a,d,b,c / p,e,c,a,b / q,d,a,b,e",
        BEST_WORST,
        PICKED,
    ),
    (
        "sys_RespNum,MD_1_b,MD_1_w,MD_2_b,MD_2_w,MD_1_1,MD_1_2,MD_1_3,MD_2_1,MD_2_2,MD_2_3 / "
        "1,7,3,1,7,3,5,7,7,2,1 / 2,5,2,3,1,2,5,1,1,3,7",
        {},
        "1:7>5>3 1:1>2>7 2:5>1>2 2:3>7>1",
    ),
    *((qualtrics(order), {}, PICKED) for order in ("split", "codes", "names")),
    (qualtrics("split").replace("Q", "q").replace("_DO", "_do"), {}, PICKED),
    (qualtrics("codes", "2", "1"), {"lower_is_better": False}, PICKED),
    (MODULE, {"lower_is_better": True}, "p:a>b>c p:e>d>a q:d>c>e q:b>c>a"),
    ("player1,player2,win1,win2 / a,b,2,1 / b,c,0,1 / a,c,0,0", {}, "1:a>b 2:a>b 3:b>a 4:c>b"),
    ("judge,left,right,right_wins,left_wins,ties / p,a,b,1,0,1", {}, "p:b>a p:a=b"),
    ("team,opponent,wins,losses / a,b,1,0 / b,c,0,1", {"header": True}, "1:a>b 2:c>b"),
    ("home,away,home_score,away_score / a,b,2,0", {"form": "wins"}, "1:a>b 2:a>b"),
    (
        "x,y,n,m,k / 7,8,1,0,1",
        {"form": "wins", "columns": ["x", "y"], "score_column": ["n", "m", "k"]},
        "1:7>8 2:7=8",
    ),
]


@pytest.mark.parametrize(("text", "options", "expected"), READ)
def test_a_layout_gives_its_assessors_and_rankings(read, text, options, expected):
    assert spelt(read(text, **options)) == expected


MARKED = "assessor,task,item,choice / p,1,a,1 / p,1,b,0 / p,1,c,-1 / p,2,a,{} / p,2,b,{} / p,2,d,{}"
SETS = "judge,task,item1,item2,item3,best,worst / p,1,x,y,z,x,z / p,2,x,y,w,{},{}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MARKED.format(1, 1, -1), "line 5, assessor 'p', task '2': the task has 2 best items"),
        (MARKED.format(0, 0, 0), "line 5, assessor 'p', task '2': the task has no best and no"),
        (MARKED.format(1, 5, -1), "line 6: '5', in column 'choice', marks neither the best"),
        (MARKED.format(1, 0, -1).replace("2,d", "2,a"), "item 'a' is shown twice in one task"),
        (SETS.format("y", "y"), "line 3: 'y' is both the best and the worst"),
        (SETS.format("z", "y"), "line 3: the best item, 'z', was not shown; the task has x, y"),
        (SETS.format("y", "z"), "line 3: the worst item, 'z', was not shown"),
        (wide("judge,task,shown,best,worst", "|", True) + " / q,2,a|b|c,4,1", "'position 4', was"),
        (long("judge,task,item,best,worst", "1,1", "0,0", "0,0"), "is both the best and the worst"),
        ("judge,task,most,least / p,1,a,b / p,2,c,a", "does not say which items were shown. Join"),
        ("sys_RespNum,MD_1_b,MD_1_w,MD_2_b,MD_2_w / 1,1,2,4,2 / 2,3,1,3,2", "does not say which"),
        (qualtrics(None), "which items were shown. In Qualtrics, export the viewing order"),
        (qualtrics("codes", "1", "2"), "coded 1 and 2, and 1 may be the best. If so, give"),
        ("player1,player2,win1,win2 / a,b,2,1 / b,c,-1,1", "line 3: the count in column 'win1'"),
        ("player1,player2,win1,win2 / a,b,2,1.5", "line 2: the count in column 'win2' must be"),
        ("player1,player2,win1,win2 / a,a,2,1", "line 2: 'a' is on both sides"),
        (
            "id,task,1st,2nd,3rd / p,1,a,b,c / p,2,b,a,c / p,2,c,a,b",
            "line 4: assessor 'p' has task",
        ),
        (long("judge,task,item,choice", "1", "0", "1-"), "its rank or its mark is not clear"),
        (MARKED.format(1, 0, -1).replace("p,2,b", ",2,b"), "line 6: the assessor has no name"),
        (RANKED + " / p,,d,3", "line 8: the row has no task"),
        (RANKED + " / p,2,c,3", "line 8: item 'c' is ranked twice by assessor 'p' in task '2'"),
    ],
)
def test_bad_input_is_refused_with_its_line_and_cause(read, text, message):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cure", "expected"),
    [
        ("id,1st,2nd / p,a,b / q,b,c / p,c,a", {"assessor_column": "id"}, THREE),
        (RANKED.replace("task", "card"), {"task_column": ["card"]}, THREE),
        (long("judge,card,item,choice", 1, 0, -1), {"task_column": ["card"]}, PICKED),
        (
            "judge,most,least / p,a,b / q,b,c / p,c,a",
            {"form": "contests", "winner_column": "most", "loser_column": "least"},
            THREE,
        ),
        (wide("farm,task,shown,best,worst", "|"), {"assessor_column": "farm"}, PICKED),
        (MARKED.format(0, 0, 0), {"blank": ["0"]}, "p:a>b>c"),
        (
            "item1,item2,n1,n2 / a,b,1,0 / b,c,0,1 / c,a,0,0 / b,a,1,0",
            {"form": "wins"},
            "1:a>b 2:c>b 3:b>a",
        ),
    ],
)
def test_a_doubtful_file_is_refused_with_a_cure(read, text, cure, expected):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert cure in advised(str(refusal.value))
    assert spelt(read(text, **cure)) == expected


@pytest.mark.parametrize(
    ("text", "expected", "advice"),
    [
        (SETS.format("w", "x"), "1:x>y>z 2:w>y>x", "assessor_column='judge'"),
        (
            "judge,task,item,score / p,1,a,9 / p,1,b,5 / p,2,c,7 / p,2,d,1",
            "p:a>c>b>d",
            "task_column=['task']",
        ),
        ("id,most,least / p,a,b / q,b,c", "p:a>b q:b>c", "must also say which items were shown"),
        (MARKED.format(1, 0, 0), "p:a>b>c p:a>b=d", "line 5, assessor 'p', task '2': the task has"),
    ],
)
def test_a_reading_that_may_be_wrong_gets_a_warning(read, caplog, text, expected, advice):
    assert spelt(read(text)) == expected
    assert advice in caplog.text


@pytest.mark.parametrize("text", [RANKED, MARKED.format(1, 0, -1), READ[0][0], READ[-5][0]])
def test_unseen_items_do_not_rank_below_in_silence(read, caplog, text):
    read(text)
    assert not caplog.text
    read(text, unranked="below")
    assert "unranked='absent'" in caplog.text


def test_an_assessor_keeps_its_first_line_and_its_labels(read):
    data = read("judge,site,day,winner,loser / p,N,Mo,a,b / p,N,Tu,b,c / q,S,Mo,c,a")
    assert place_of(data, 1).endswith("a.csv, line 4")
    assert data.left_out.to_dict("list") == {"site": ["N", "S"]}
    assert place_of(read(RANKED), 1).endswith("a.csv, line 3")


def test_inspect_names_the_assessor_of_each_ranking():
    frame = pd.DataFrame({"judge": [*"pqp"], "winner": [*"abc"], "loser": [*"bca"]})
    text = describe_rankings(read_source(frame, UNSTATED, "absent", None, None))
    assert text.endswith("  p: a > b\n  p: c > a\n  q: b > c")


@needs_shared
@pytest.mark.parametrize(
    ("study", "sizes"),
    [("beach", (60, 1442)), ("beans", (842, 3368)), ("issues", (350, 4550)), ("salad", (32, 32))],
)
def test_a_published_study_needs_no_other_option(study, sizes, caplog):
    data = read_rankings(SHARED / "studies" / f"{study}.csv", unranked="absent")
    assert (len(data), len(data.ranked_by)) == sizes
    assert not caplog.text
