"""Every option of reading, declared once, and how a refusal spells the ones that would work.

An option's check, its flag and its key in a cohort follow from its field. A test holds the keywords
of `pllbm.read_rankings`, the configuration's schema and docs/files.md to these fields.
"""

import codecs
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from typing import Any

from pllbm.system.errors import InputError, check_choice, whole_number

FORMS = {
    "orderings": "orderings (a row lists items, best first)",
    "ranks": "ranks (a column for each item; 1 is best)",
    "scores": "scores (a column for each item; the largest is best, and equal ones tie)",
    "long": "a long table (a row for each assessor and item)",
    "contests": "contests (a row says who took part, and how they did)",
    "best-worst": "best-worst tasks (the best item, then the others shown, tied, then the worst)",
    "wins": "counts of wins (a row names a pair, and says how often each won)",
}
SEPARATORS = {"tab": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
TRANSFORMS = ("none", "log2", "log2-cpm")
ZEROS = ("ranked", "unranked")
NO_COLUMN = "none"
# The options that also apply to an expression matrix.
EXPRESSION_KEYS = (
    *("columns", "drop_columns", "item_column", "transpose"),
    *("sheet", "encoding", "separator", "skip_rows", "skip_footer"),
)

Column = str | int


def _option(topic: str, kind: type, text: str, choices: Iterable[Any] = ()) -> Any:
    about = {"topic": topic, "kind": kind, "help": text, "choices": tuple(choices)}
    return field(default=() if kind is list else None, metadata=about)


@dataclass(frozen=True)
class Reading:
    """The options for reading a source. One that is None or empty is left to the reader."""

    form: str | None = _option(
        "Data",
        str,
        "orderings: a row lists items, best first. ranks: a column for each item, 1 is best. "
        "scores: likewise, larger is better. long: rows of assessor, item and rank. "
        "contests: who took part, and who won. best-worst: the items shown, and the two picked. "
        "wins: a pair, and how often each won.",
        FORMS,
    )
    lower_is_better: bool | None = _option("Data", bool, "For scores such as times or errors.")
    first_rank: int | None = _option("Data", int, "The best rank: 1, or 0.", (0, 1))
    insist: bool | None = _option("Data", bool, "Read it even if it does not look like rankings.")
    blank: tuple[Column, ...] = _option("Data", list, "A mark that stands for no answer, as 99.")

    columns: tuple[Column, ...] = _option(
        "Columns", list, "Only these hold rankings: a heading, a number, 3-7 or 'Q3_*'."
    )
    drop_columns: tuple[Column, ...] = _option("Columns", list, "Leave these out.")
    assessor_column: str | int | None = _option("Columns", str, "A heading, a number, or none.")
    task_column: tuple[Column, ...] = _option(
        "Columns", list, "What tells one assessor's rankings apart."
    )
    count_column: str | int | None = _option(
        "Columns", str, "The same for how many gave a ranking."
    )
    item_column: str | int | None = _option("Columns", str, "A long table's items.")
    rank_column: str | int | None = _option("Columns", str, "A long table's ranks.")
    score_column: tuple[Column, ...] = _option(
        "Columns", list, "A long table's scores. For contests or wins, one for each side."
    )
    group_column: tuple[Column, ...] = _option(
        "Columns", list, "A long table's rows that agree in these are one ranking."
    )
    winner_column: str | int | None = _option("Columns", str, "Who won a contest.")
    loser_column: str | int | None = _option("Columns", str, "Who came last in it.")

    skipped_ranks: str | None = _option(
        "Ballots", str, "close the gap, or stop the ballot there.", ("refuse", "close", "stop")
    )
    overvotes: str | None = _option(
        "Ballots",
        str,
        "At a rank with several marks: stop the ballot, skip the rank, or tie them.",
        ("refuse", "stop", "skip", "tie"),
    )
    repeats: str | None = _option(
        "Ballots",
        str,
        "For an item ranked again: keep its first place, or stop the ballot.",
        ("refuse", "first", "stop"),
    )
    non_finishers: str | None = _option(
        "Ballots",
        str,
        "DNF and the like tie last, or are unranked.",
        ("refuse", "last", "unranked"),
    )

    header: bool | None = _option("File", bool, "Whether there is a header, if that is unclear.")
    transpose: bool | None = _option("File", bool, "Swap the rows and the columns.")
    where: tuple[str, ...] = _option("File", list, "Keep only the rows with column=value.")
    sheet: str | int | None = _option("File", str, "A workbook's sheet: its name or its number.")
    encoding: str | None = _option("File", str, "Of text, such as shift_jis.")
    separator: str | None = _option("File", str, f"{', '.join(SEPARATORS)}, or a character.")
    skip_rows: int | None = _option("File", int, "Pass over so many lines at the top.")
    skip_footer: int | None = _option("File", int, "The same at the end, not counting blank ones.")


UNSTATED = Reading()
READING_OPTIONS = {option.name: option.metadata for option in fields(Reading)}


def checked_reading(given: Mapping[str, Any]) -> Reading:
    """The reading options in `given`, checked. Its other keys are ignored."""
    stated = {name: given[name] for name in READING_OPTIONS if given.get(name) is not None}
    return Reading(**{name: _checked(name, value) for name, value in stated.items()})


def with_labels_dropped(reading: Reading, labels: Iterable[str]) -> Reading:
    """The options with the columns of labels dropped, since those hold no rankings."""
    return replace(reading, drop_columns=(*reading.drop_columns, *labels))


def _checked(name: str, value: Any) -> Any:
    kind, choices = READING_OPTIONS[name]["kind"], READING_OPTIONS[name]["choices"]
    if choices or kind is bool:
        check_choice(name, value, choices or (None, True, False))
        return bool(value) if kind is bool else value
    if kind is int:
        return whole_number(name, value, 0)
    if name == "where":
        return _conditions(value)
    if kind is list:
        return tuple(_name_or_number(name, one) for one in _as_list(value))
    if name == "encoding":
        return _encoding(value)
    if name == "separator":
        mark = SEPARATORS.get(str(value).lower(), "\t" if value == r"\t" else value)
        if not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n':
            raise InputError(f"separator must be {', '.join(SEPARATORS)} or a character: {value!r}")
        return mark
    return _name_or_number(name, value) if value not in ("", 0) else None


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _name_or_number(option: str, value: Any) -> Column:
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise InputError(f"{option} takes a name or a number from 1, not {value!r}")
    return value if isinstance(value, str) else int(value)


def _conditions(value: Any) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        value = [f"{column}={one}" for column, kept in value.items() for one in _as_list(kept)]
    for condition in (conditions := _as_list(value)):
        if not isinstance(condition, str) or "=" not in condition:
            raise InputError(f"where takes column=value, not {condition!r}")
    return tuple(conditions)


def _encoding(value: Any) -> str:
    try:
        "".encode(value)
        return codecs.lookup(value).name
    except (LookupError, TypeError, UnicodeError):
        raise InputError(f"encoding must be one such as utf-8 or cp1252, not {value!r}") from None
