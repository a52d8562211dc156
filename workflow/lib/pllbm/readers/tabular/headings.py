"""What the cells of a table of rankings look like: headings, numbers, or names."""

import math
import re
from collections.abc import Iterable

from pllbm.readers.numbers import MISSING, as_number

_ORDINALS = (
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
)


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


ASSESSOR = _words(
    r"(\w+[ _.])?id|name|index|unnamed: 0|(assessor|voter|ballot|judge|taster|student"
    r"|rater|ranker|respondent|participant"
    r"|subject|user|person|panell?ist|sample|patient|race|match|game)s?([ _.]?(id|name|no))?"
)
COUNT = _words(r"counts?|freq(uency)?")
# In a matrix these could as well be items.
LOOSE_COUNT = _words(r"n|weight|votes|voters|times")
ITEM = _words(r"(item|object|candidate|alternative|option|gene|driver)s?([ _.]?(id|name))?")
RANK = _words(r"(\w+[ _.])?(rank(ing)?|position|place|order)s?")
SCORE = _words(r"(\w+[ _.])?(score|rating|point|liking)s?")
POSITION = _words(
    r"(rank(ing)?|pos(ition)?|place|choice|pick|pref(erence)?|top)[ _.#-]*\d+"
    r"|best|middle|worst|winner|loser"
    rf"|(\d+(st|nd|rd|th)|{'|'.join(_ORDINALS)}|last)([ _.](choice|pick|place|pref\w*))?"
)
_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})")


def is_value(cell: str) -> bool:
    """A number or a missing value. 007 is a name."""
    return as_number(cell) is not None and not re.match(r"0[0-9]", cell)


def numeric_share(cells: Iterable[str]) -> float:
    """Among the cells that are not missing. With none, it is 1."""
    filled = [is_value(cell) for cell in cells if cell.lower() not in MISSING]
    return sum(filled) / len(filled) if filled else 1.0


def is_numbered(cells: list[str]) -> bool:
    """As V1, V2, V3 or 0, 1, 2 are."""
    parts = [match for cell in cells if (match := _NUMBERED.fullmatch(cell))]
    if len(cells) < 2 or len(parts) < len(cells):
        return False
    steps = {(match[1], int(match[2]) - at) for at, match in enumerate(parts)}
    return len(steps) == 1 and steps.pop()[1] in (0, 1)


def are_positions(headings: list[str]) -> bool:
    return bool(headings) and all(map(POSITION.fullmatch, headings))


def heading_position(heading: str) -> float:
    """Where a heading that is a position stands in a ranking."""
    if number := re.search(r"[0-9]{1,9}", heading):
        return int(number[0])
    places = {word: at for at, word in enumerate(_ORDINALS, start=1)} | {
        "best": 1,
        "winner": 1,
        "middle": 2,
    }
    return places.get(re.split("[ _.]", heading.lower())[0], math.inf)
