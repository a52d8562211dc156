"""Putting a finished page or figure in the data's own words."""

import re
from collections.abc import Callable

# The parts of a page that hold no prose, or else a run of text.
_PARTS = re.compile(r"(<(script|style|footer)\b.*?</\2>|<[^>]*>)|([^<]+)", re.DOTALL)
_DESCRIPTION = re.compile(r'(?<= alt=")[^"]*')


def reworded_page(page: str, reword: Callable[[str], str]) -> str:
    """The page with its text and its pictures' descriptions reworded."""

    def part(found: re.Match[str]) -> str:
        if found[2]:
            return found[0]
        return (
            reword(found[3]) if found[3] else _DESCRIPTION.sub(lambda alt: reword(alt[0]), found[0])
        )

    return _PARTS.sub(part, page)
