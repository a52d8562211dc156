"""What a heading says of its column."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from pllbm.readers.grid.columns import any_case

ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"),
    *("tenth", "eleventh", "twelfth"),
)


_PEOPLE = (
    "assessor|voter|judge|taster|student|rater|ranker|respondent|participant|subject|user|person"
    "|panell?ist|patient"
)
ORDINAL_ENDING = r"st|nd|rd|th|\.?[ºª°]|er|re|[eè]me|e|\."
_ORDINAL = rf"(\d+({ORDINAL_ENDING})|{'|'.join(ORDINALS)})"
# The commonest words for a rank or a choice, in the commonest languages.
CHOICE = (
    r"(?:rank(?:ing)?|pos(?:ition)?|place|choice|pick|pref(?:erence)?|priority"
    r"|wahl|platz|rang|choix|opci[oó]n|op[cç][aã]o|lugar|scelta|keuze"
    r"|classement|rangfolge|v(?:oe|œ)u)"
)
# Japanese, Chinese and Korean put the number within a word.
NUMBERED_CHOICE = "第?[0-9]{1,3} ?(?:希望|位|志[愿願]|순위|지망)"
_POINTS = any_case(r"([0-9]{1,6}) ?(points?|pts?)")
_LIKED = "(preferred|liked|important|favou?rite|favou?red)"

# Patterns for a heading as it is written.
ASSESSOR = any_case(
    rf"(\w+[ _.])?id|name|index|unnamed: 0|({_PEOPLE}|ballot|sample|race|match|game)s?"
    r"([ _.]?(id|name|no))?"
)
COUNT = any_case(r"counts?|freq(uency)?")
ITEM = any_case(r"(item|object|candidate|alternative|option|gene|driver)s?([ _.]?(id|name))?")
RANK = any_case(r"(\w+[ _.])?(rank(ing)?|position|place|order)s?")
SCORE = any_case(r"(\w+[ _.])?(score|rating|point|liking)s?")
POSITION = any_case(
    rf"({CHOICE}|top)[ _.#-]*\d+|best|middle|worst|winner|loser|runner[ _-]?up"
    rf"|(most|least)([ _.]{_LIKED})?|(top|bottom)[ _.](item|choice|pick)"
    rf"|favou?rite|won|lost|(dis)?liked|{NUMBERED_CHOICE}|{_POINTS.pattern}"
    rf"|({_ORDINAL}|last)([ _.]?({CHOICE}|pref\w*))?"
)

# Patterns for a heading's `plain` words.
PERSON = any_case(
    rf"({_PEOPLE}|annotator|reviewer|evaluator|worker|farmer|consumer)s?( id| name| no)?"
)
PLAIN_RANKS = re.compile(r"(.* )?(rank(ing)?|position|place|placing|pos|finish|order)s?")
IDENTIFIER = any_case(
    rf"(.+ )?(id|uuid|guid)|no|key|(row|record|response|ballot|case|cvr|{_PEOPLE}) (no|number|num)"
    r"|cast vote record|(sys )?resp (id|num)|unnamed 0( \d)?|index|row"
)
# Headings of counts that could as well be items in a matrix.
LOOSE_COUNT = any_case(
    r"n|weight|votes|voters|times|tally|copies"
    r"|(n|no|num|number|total)( of)? (votes|voters|ballots|people|respondents|responses)"
)
SUMMARY = any_case(
    r"(grand |row |overall )?(total|sum|mean|average|avg|median)( score| rank| points)?|subtotal"
    r"|std?( ?dev)?|standard (deviation|error)|variance"
)
# Headings of summaries that could as well be names or initials.
LOOSE_SUMMARY = any_case(
    r"min(imum)?|max(imum)?|sd|s d|se|sem|var|n|count|low(est)?|high(est)?|best|worst|wins"
)

_PLACE_WITHIN = any_case(
    rf"(?<![a-z0-9])({CHOICE}[ _.#-]*\d+|{_ORDINAL}[ _.]?{CHOICE})(?![a-z0-9])"
)
_BRACKETED = re.compile(r"(.*?)\s*\[([^\[\]]+)\]")
_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})")


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """The heading as lower-case words: `userId`, `user_id` and `User ID` all become `user id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z])(?=[0-9]+$)", " ", heading)
    return " ".join(re.findall(r"[^\W_]+", spaced.replace("#", " no ").lower()))


def is_numbered(cells: list[str]) -> bool:
    """Whether the cells only count up from 0 or 1, as in V1, V2, V3 or 0, 1, 2."""
    first = _NUMBERED.fullmatch(cells[0]) if len(cells) > 1 else None
    if not first or int(first[2]) > 1:
        return False
    parts = map(numbered_parts, cells)
    return all(part == (first[1], number) for number, part in enumerate(parts, int(first[2])))


def numbered_parts(heading: str) -> tuple[str, int] | None:
    """A heading's stem and final number, as `Q3_` and 2 for `Q3_2`, or None if it has none."""
    parts = _NUMBERED.fullmatch(heading)
    return (parts[1], int(parts[2])) if parts else None


def bracketed_parts(heading: str) -> tuple[str, str] | None:
    """The question, and the row of its grid, in `Put these in order [Pool]`."""
    parts = _BRACKETED.fullmatch(heading) if heading.endswith("]") else None
    return (parts[1], parts[2].strip()) if parts else None


class Place(NamedTuple):
    question: str
    position: float


def as_place(heading: str) -> Place | None:
    """The question and position named by a heading such as `2nd` or `For Mayor Choice 2 (110)`."""
    question, part = bracketed_parts(heading) or ("", heading)
    if POSITION.fullmatch(part):
        return Place(question if "[" not in question else "", _position(part))
    if within := _PLACE_WITHIN.search(heading):
        rest = re.sub(r"\(\d+\)", "", heading.replace(within[0], "", 1))
        return Place(plain(rest), _position(within[0]))
    return None


def numbers_of_series(headings: list[str]) -> list[int]:
    """The numbers of headings that differ only in a number from 1 to n, or else an empty list."""
    numbers = [re.findall("[0-9]{1,9}", heading) for heading in headings]
    if len({re.sub("[0-9]{1,9}", "0", heading) for heading in headings}) != 1:
        return []
    varying = [list(map(int, found)) for found in zip(*numbers, strict=True) if len(set(found)) > 1]
    is_series = len(varying) == 1 and sorted(varying[0]) == list(range(1, len(headings) + 1))
    return varying[0] if is_series else []


def are_positions(headings: list[str]) -> bool:
    return bool(headings) and all(map(as_place, headings))


def _position(text: str) -> float:
    if points := _POINTS.fullmatch(text):
        return -int(points[1])
    if number := re.search(r"[0-9]{1,9}", text):
        return int(number[0])
    known: dict[str, float] = {word: at for at, word in enumerate(ORDINALS, start=1)}
    known |= {"best": 1, "winner": 1, "most": 1, "top": 1, "middle": 2.5, "runner": 2}
    known |= {"fav": 1, "won": 1, "liked": 1}
    return next((at for word, at in known.items() if text.lower().startswith(word)), math.inf)
