"""Files in the shapes of real exports, each with its right result."""

import inspect
import json
import random
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from cures import follow_advice, holds
from pllbm import InputError, read_expression, read_rankings
from support import thorough

FOLDER, MORE = (Path(__file__).with_name(name) for name in ("user_files", "more_user_files"))
CASES = [
    case | {"path": folder / case["file"]}
    for folder in (FOLDER, MORE)
    for case in json.loads((folder / "cases.json").read_text(encoding="utf-8"))
]
# Where the file cannot tell, or the result is not that of the policy that a refusal suggests first.
NEEDED = {
    "benchmark_models_in_rows.csv": {"transpose": True},
    "cvr_pipe_tie.csv": {"overvotes": "tie"},
    "lower_is_better.csv": {"form": "scores", "lower_is_better": True},
}


def cases(*musts):
    chosen = [case for case in CASES if case["must"] in musts and "expected" in case]
    return pytest.mark.parametrize("case", chosen, ids=[case["file"] for case in chosen])


def reader(case):
    read = read_rankings if case["reader"] == "rankings" else read_expression
    return partial(read, case["path"])


def is_right(result, case):
    wanted = case["expected"]
    if case["reader"] == "rankings":
        return holds(result, wanted)
    has_names = (list(result.index), list(result.columns)) == (wanted["genes"], wanted["samples"])
    return has_names and np.allclose(
        result, np.array(wanted["values"], float), atol=1e-4, equal_nan=True
    )


@cases("read")
def test_an_ordinary_file_is_read_as_it_is(case):
    assert is_right(reader(case)(**case["options"]), case)


@cases("cure", "option")
def test_a_doubtful_file_is_read_with_the_options_that_the_messages_give(case, caplog):
    read, needed = reader(case), NEEDED.get(case["file"], {})
    assert follow_advice(read, case["options"] | needed, partial(is_right, case=case))
    try:
        said = caplog.text if not is_right(read(**case["options"]), case) else None
    except InputError as error:
        said = str(error)
    assert said is None or all(f"{name}=" in said for name in needed)


@pytest.mark.parametrize(
    "case", [case for case in CASES if "expected" not in case], ids=lambda case: case["file"]
)
def test_a_file_that_would_mislead_is_refused_with_its_cause(case):
    with pytest.raises(InputError) as refusal:
        reader(case)(**case["options"])
    assert case["cause"].lower() in str(refusal.value).replace(case["file"], "").lower()


@pytest.mark.parametrize(
    ("file", "options", "first"),
    [
        ("long_several_traits.csv", {"where": "trait=Yield"}, "Zamba 4 > Sunda > Early Gold"),
        (
            "long_several_traits.csv",
            {"group_column": ["id", "trait"]},
            "Zamba 4 > Early Gold > Sunda",
        ),
        ("mallows_pairs.csv", {"drop_columns": "assessor"}, "1 > 4"),
        ("orderings_demographic.csv", {"drop_columns": "gender,region"}, "Plum > Fig"),
        ("orderings_q_group.csv", {"columns": "Q1_*"}, "Plum > Fig > Apple > Pear"),
        (
            "ranks_from_zero.csv",
            {"form": "ranks", "first_rank": 0},
            "Elm List > Blue List > Coral List > Dune List > Amber List",
        ),
        (
            "ranks_last_item_frequency.csv",
            {"form": "scores", "count_column": "none"},
            "Safety > Frequency > Price > Comfort",
        ),
    ],
)
def test_a_refused_file_has_a_cure(file, options, first):
    assert str(read_rankings(FOLDER / file, unranked="absent", **options)).endswith(f": {first}")


SOME_OPTIONS = {
    "form": ["orderings", "ranks", "scores", "long", "contests"],
    **dict.fromkeys(["header", "transpose", "lower_is_better"], (True, False)),
    **dict.fromkeys(["columns", "drop_columns", "score_column"], (1, 2, "1-2", "2-", "*")),
    **dict.fromkeys(["assessor_column", "count_column"], (1, 2, "none")),
    **dict.fromkeys(["item_column", "rank_column", "winner_column", "loser_column"], (1, 2, 3)),
    **dict.fromkeys(["skip_rows", "skip_footer"], (0, 1, 5)),
    **dict.fromkeys(["skipped_ranks", "overvotes", "repeats"], ("stop",)),
    "separator": ["space", "tab", ">"],
    "blank": [1, "Plum"],
}


@pytest.mark.parametrize("n_tries", [8, thorough(150)])
def test_no_damage_and_no_options_give_a_traceback(tmp_path, n_tries):
    rng, debris = (
        random.Random(0),
        [b"", b",", b"\t", b"\n", b'"', b"#", b" ", b"0", b"[", b">", b"1e999"],
    )
    for case in [case for case in CASES if not case["file"].endswith("xlsx")] * n_tries:
        content = case["path"].read_bytes()
        for _ in range(rng.randint(0, 3)):
            at = rng.randrange(len(content) + 1)
            content = (
                content[:at] + rng.choice(debris) + content[at + rng.choice([0, 1, 9, 9999]) :]
            )
        (path := tmp_path / case["file"]).write_bytes(content)
        read = reader(case).func
        known = [name for name in SOME_OPTIONS if name in inspect.signature(read).parameters]
        options = {
            name: rng.choice(SOME_OPTIONS[name]) for name in rng.sample(known, rng.randint(0, 3))
        }
        try:
            result = read(path, **options)
        except InputError as error:
            result = str(error)
        assert len(result) > 0
