"""What a cell looks like: a number, a rank in words, a time, or a name."""

import math
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from string import ascii_lowercase

from pllbm.readers.items import as_id
from pllbm.readers.numbers import MISSING, as_number
from pllbm.readers.tabular.headings import CHOICE, NUMBERED_CHOICE, ORDINAL_ENDING, ORDINALS

# The value that stands for a contestant who took part and did not finish.
NON_FINISHER = sys.float_info.max

UNDERVOTES = frozenset(
    {"undervote", "under vote", "$undervote", "[undervote]", "skipped", "(blank)"}
    | {"no selection", "no vote", "/empty_ranking/"}
)
PLACEHOLDERS = frozenset({"-", "--", "\N{EN DASH}", "\N{EM DASH}", "<na>"})
_UNRANKED = UNDERVOTES | PLACEHOLDERS | {"unranked", "not ranked", "not applicable", "no answer"}
# Cells that say nothing of what their column holds.
BLANKS = MISSING | _UNRANKED
_NON_FINISHERS = re.compile(
    r"dn[fsqc]|dn?pq|ds?q|ret(ired)?\.?|n?c|wd|w/d|otl|disq(ualified|\.)?|did not \w+|\\n"
    r"|[rdwefup]|pu|ur|bd|ro|su|rr|ref|co|voi|scr(atched)?|withdr[ae]wn?|ocs|bfd|ufd",
    re.IGNORECASE,
)
_BEST, _WORST = "most|best|high|top|fav|first", "least|worst|low|last"
_PICK = re.compile(r"(?:(best|most|b$)|worst|least|w$)\b.{0,40}", re.IGNORECASE)
_UNPICKED = re.compile(r"neither|middle|neutral|other|shown|(not |un)\w+", re.IGNORECASE)
_CODES: dict[float, float] = {1: 1, -1: -1, 2: 2, 0: 0, -99: 0}
_NO_ITEM = PLACEHOLDERS | {"na", "n/a", "#n/a", "nan", "null"}
_POSITIONS = {
    name: at for at, letter in enumerate(ascii_lowercase) for name in (letter, str(at + 1))
}
_ANCHORED = re.compile(
    rf"([0-9]{{1,6}}) ?[-=:(\N{{EN DASH}}] ?(?:({_BEST})|{_WORST}).*", re.IGNORECASE
)
_RANK_IN_WORDS = re.compile(
    rf"(?:(?:{CHOICE}|ranked|no\.?|[#=t])[ _]?)?([0-9]{{1,6}}|{'|'.join(ORDINALS)})"
    rf"(?:{ORDINAL_ENDING}|=)?(?:[ _](?:{CHOICE}|pref\w*))?"
    rf"(?: ?[-=:(\N{{EN DASH}}] ?(?:{_BEST}|{_WORST}).*)?",
    re.IGNORECASE,
)
_NUMBERED_CHOICE = re.compile(NUMBERED_CHOICE)
# Names may look like `3 points`, so it is a number only in a table that is said to hold scores.
_AWARDED = re.compile(r"([0-9]{1,6}(?:\.[0-9]+)?) ?(?:points?|pts?|stars?|/ ?10)", re.IGNORECASE)
_WITH_ERROR = re.compile(r"(-?[0-9]*\.[0-9]+) ?(?:(?:±|\+/?-) ?[0-9.]+|\(±?[0-9.]+\))")
OVERVOTE = re.compile(r"(?i:\W?over[ _-]?voted?\W?)|OVER")
# A question's key to its numbers, as in "with 1 being the least", or "5 = favourite".
_MEANING = re.compile(
    r"\b([0-9]{1,2})\W{0,2} ?(?:=|being|is|means|indicates) ?(?:the |your )?"
    r"(?:(most|best|highest|top|favou?rite)|least|worst|lowest)\b",
    re.IGNORECASE,
)
_POINTS = r"(\d{1,9}|1/2|\N{VULGAR FRACTION ONE HALF})"
_SCORELINE = re.compile(rf"{_POINTS} ?[-:\N{{EN DASH}}] ?{_POINTS}")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/]\d\d?[-/]\d\d(\d\d)?|\d\d?\.\d\d?\.\d{4}"
    rf"|\d\d?[- ]{_MONTH}[- ]\d\d(\d\d)?|{_MONTH} \d\d?, \d{{4}}"
)
_CLOCK = r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.?m\.?)?( ?(z|[a-z]{3,4})?([+-]\d\d?(:?\d\d)?)?)"
_TIME = re.compile(rf"({_DATE})(,?[ t]{_CLOCK})?|{_CLOCK}", re.IGNORECASE)
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+|\d{1,3}(\.\d{1,3}){3}|(uuid:)?[0-9a-f-]{36}")


def is_value(cell: str) -> bool:
    """Whether the cell is a number or a missing value. One such as 007 is a name."""
    return as_number(cell) is not None and not (cell[:1] == "0" and cell[1:2].isdecimal())


def share_of(cells: Iterable[str], condition: Callable[[str], object]) -> float:
    """The share of the non-blank cells that meet the condition, or 1 if all are blank."""
    counts = Counter(cells)
    filled = {cell: n for cell, n in counts.items() if cell.lower() not in BLANKS}
    matching = sum(n for cell, n in filled.items() if condition(cell))
    return matching / sum(filled.values()) if filled else 1.0


def numeric_share(cells: Iterable[str]) -> float:
    return share_of(cells, is_value)


@lru_cache(maxsize=4096)
def as_score(cell: str) -> float | None:
    """The cell's score, NaN if it is unranked, `NON_FINISHER` for a DNF, or None for other text."""
    if (number := as_number(cell.removesuffix("%").rstrip() or cell)) is not None:
        return number
    if cell.lower() in _UNRANKED:
        return math.nan
    for pattern in (_ANCHORED, _AWARDED, _WITH_ERROR):
        if parts := pattern.fullmatch(cell):
            return float(parts[1])
    if clock := re.fullmatch(r"(?:([0-9]{1,4}):)?([0-9]{1,4}):([0-5][0-9](?:\.[0-9]+)?)", cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
    return NON_FINISHER if _NON_FINISHERS.fullmatch(cell) else None


@lru_cache(maxsize=4096)
def as_rank(cell: str) -> float | None:
    """The cell's rank, which may be `2nd choice`, `Second` or `=2`. Blanks are as in `as_score`."""
    if says_largest_is_best(cell) or _AWARDED.fullmatch(cell):
        return None
    if _NUMBERED_CHOICE.fullmatch(cell):
        return float(re.sub("[^0-9]", "", cell))
    if words := _RANK_IN_WORDS.fullmatch(cell):
        word = words[1].lower()
        return float(word) if word.isdecimal() else ORDINALS.index(word) + 1.0
    return None if ":" in cell or "%" in cell else as_score(cell)


def says_largest_is_best(cell: str) -> bool:
    """Whether a cell says that the largest is best, as `5 (most important)` and `1 - worst` do."""
    anchored = _ANCHORED.fullmatch(cell)
    return anchored is not None and _is_rising(anchored)


def asks_largest_for_best(question: str) -> bool:
    meanings = list(_MEANING.finditer(question))
    return bool(meanings) and all(map(_is_rising, meanings))


def _is_rising(meaning: re.Match[str]) -> bool:
    """Whether a match of a number and any word for the best says that larger is better."""
    return (int(meaning[1]) > 1) == bool(meaning[2])


def is_rank_in_words(cell: str) -> bool:
    """Whether the cell is plainly a worded rank. `T3` and `No. 5` are as likely to be names."""
    is_worded = re.search(r"\d(st|nd|rd|th|\.?[ºª°])|[a-z]{4}|^\d+ ?[-=:(]", cell, re.IGNORECASE)
    return bool((is_worded and _RANK_IN_WORDS.fullmatch(cell)) or _NUMBERED_CHOICE.fullmatch(cell))


def is_measure(cell: str) -> bool:
    """Whether the cell is a rank, a score or a blank, as opposed to a name."""
    return (
        is_value(cell)
        or cell.lower() in _UNRANKED
        or is_rank_in_words(cell)
        or (cell.endswith("%") and is_value(cell[:-1]))
    )


def scoreline(cell: str) -> tuple[float, ...] | None:
    """Each side's points, in a result such as `2-1` or `1/2-1/2`."""
    line = _SCORELINE.fullmatch(cell)
    return line and tuple(float(one) if one.isdecimal() else 0.5 for one in line.groups())


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))


def is_address(cell: str) -> bool:
    """Whether the cell is an email address, an IP address or a UUID."""
    return bool(_ADDRESS.fullmatch(cell))


@lru_cache(maxsize=4096)
def as_pick(cell: str) -> float | None:
    """A best-worst mark: 1 for the best, -1 for the worst, 0 for neither, or 2 as a code."""
    if (number := as_number(cell)) is not None and number == number:
        return _CODES.get(number)
    if cell.lower() in BLANKS or _UNPICKED.fullmatch(cell):
        return 0
    pick = _PICK.fullmatch(cell)
    return (1 if pick[1] else -1) if pick else None


@lru_cache(maxsize=4096)
def as_flag(cell: str) -> bool | None:
    """Whether a cell such as 1, 0, TRUE or a blank says yes, or None if it is no such cell."""
    if cell.lower() in ("1", "1.0", "true", "t", "yes", "y", "x"):
        return True
    return (
        False
        if cell.lower() in BLANKS or cell.lower() in ("0", "0.0", "false", "f", "no", "n")
        else None
    )


def listed_items(cells: list[str]) -> list[str]:
    """The items in these cells, or in the list that a lone cell holds, with 1.0 as 1."""
    if len(cells) == 1:
        mark = next((mark for mark in "|;, " if mark in cells[0]), "|")
        inside = cells[0][1:-1] if cells[0][:1] + cells[0][-1:] in ("[]", "{}") else cells[0]
        cells = [part.strip().strip("'\"") for part in inside.split(mark)]
    return ["" if cell.lower() in _NO_ITEM else as_id(cell) for cell in cells]


def position_in_set(cell: str, size: int) -> int | None:
    """The index that a number from 1 or a letter gives among so many items, if it gives one."""
    found = _POSITIONS.get(as_id(cell).lower())
    return found if found is not None and found < size else None
