"""Rows that hold no data: comments, rules, titles, footers and repeats of the header."""

import re
from collections import Counter

from pllbm.readers.collecting import MANY_LEFT_OUT
from pllbm.readers.grid.row import FIRST_ROWS, Row
from pllbm.readers.items import Items
from pllbm.readers.tabular.cells import is_value, numeric_share
from pllbm.readers.tabular.headings import as_place
from pllbm.readers.tabular.packing import find_packing, unpacked
from pllbm.readers.tabular.table import sampled
from pllbm.system.phrases import pluralised

_MOST_NOTES = 8
# A number such as #7, or the error of a formula.
_NO_COMMENT = re.compile(r"#(\d+|[A-Z/0]+[!?]|N/A)")
_HEADING = re.compile(r"(rank(ing)?|order(ing)?|ballot|preference|choice|vote)s?|V1", re.I)
_RULE = re.compile(r"[-=_*+:| ]*[-=_*]{3}[-=_*+:| ]*")
_NOTE = re.compile(
    r"(sources?|notes?|filters?|total|n) ?[:=]|(exported|generated|downloaded|printed|copyright"
    r"|data (from|as)|total (responses|ballots|votes)|end of)\b|\*|\N{COPYRIGHT SIGN}|\(?\d+ rows",
    re.IGNORECASE,
)


def without_comments(rows: list[Row], items: Items) -> list[Row]:
    """The rows without rules and comments. A # that starts a name or the header is no comment."""
    marked = [at for at, row in enumerate(rows) if row.cells[0].startswith("#")]
    comments = {at for at, row in enumerate(rows[:200]) if _is_rule(row)}
    if marked:
        plain = sampled(row for row in rows if not row.cells[0].startswith("#"))
        values = {cell for row in plain for cell in row.filled}
        width = max((len(row.filled) for row in plain[:FIRST_ROWS]), default=0)
        has_hashtags = _has_hashtags(rows, marked)
        for count, at in enumerate(marked):
            row, text = rows[at], rows[at].cells[0]
            is_spaced = text.startswith(("# ", "##"))
            if text in items or _NO_COMMENT.fullmatch(text) or (has_hashtags and not is_spaced):
                continue
            is_last_at_top = at == count and marked[count + 1 : count + 2] != [at + 1]
            may_be_header = (
                is_last_at_top
                and len(text.lstrip("# ").split()) < 3
                and len(row.filled) >= max(width, 2)
            )
            is_remark = is_spaced or len(row.filled) == 1 or text[1:] in values
            is_apart = (
                bool(plain) and values.isdisjoint(row.filled) and numeric_share(row.cells) == 0
            )
            if text.lstrip("# ") in values or ((is_remark or is_apart) and not may_be_header):
                comments.add(at)
        # Comments at the top are usual. Many among the rows may be data.
        within = [at for count, at in enumerate(marked) if at in comments and at > count + 1]
        if len(within) > max(MANY_LEFT_OUT * len(rows), 1):
            rows[within[0]].warn(f"left out {len(within):,} lines that start with # as comments")
    return [row for at, row in enumerate(rows) if at not in comments] if comments else rows


def _has_hashtags(rows: list[Row], marked: list[int]) -> bool:
    """Whether names start with #, as shown by a # within rows too, or at the start of most."""
    within = re.compile(r"[^#\s][>;|, ]+#[^\W\d]")
    is_inside = any(within.search(",".join(rows[at].filled)) for at in marked[:200])
    lone = [at for at in marked if re.fullmatch(r"#\w+", rows[at].cells[0])]
    return is_inside or 2 * len(lone) > len(rows)


def _is_rule(row: Row) -> bool:
    return bool(row.filled) and all(map(_RULE.fullmatch, row.filled))


def without_repeats_of(top: list[Row], body: list[Row]) -> list[Row]:
    """The body without joined files' repeats of the header, unless those could be rankings."""
    headers = {tuple(map(str.casefold, row.filled)) for row in top}
    firsts = {cells[0] for cells in headers if cells}
    repeats = {
        at
        for at, row in enumerate(body)
        if next(filter(None, row.cells), "").casefold() in firsts
        and tuple(map(str.casefold, row.filled)) in headers
    }
    if not repeats:
        return body
    others = [row for at, row in enumerate(body) if at not in repeats]
    values = {cell for row in sampled(others) for cell in row.filled}
    own = [cell for at in repeats for cell in body[at].filled if cell not in values]
    return others if others and numeric_share(own) < 1 else body


def count_titles(rows: list[Row], items: Items) -> int:
    """The number of title rows above a table that has no header."""
    count = _count_notes(rows, items, is_top=True)
    if count:
        _say_left_out(rows[:count], "title", "skip_rows")
    return count


def count_footers(rows: list[Row], items: Items) -> int:
    count = _count_notes(rows[::-1], items, is_top=False)
    if count:
        _say_left_out(rows[-count:], "footer", "skip_footer")
    return count


def _say_left_out(rows: list[Row], kind: str, skip: str) -> None:
    rows[0].warn(
        f"left out {pluralised(len(rows), 'line')} of {kind}, from {rows[0].filled[0][:40]!r}",
        {"To read them, give": {skip: 0}},
    )


def _count_notes(rows: list[Row], items: Items, is_top: bool) -> int:
    """The number of leading rows that are notes: short text that is nowhere else in the table."""
    inner = sampled(rows[min(_MOST_NOTES, len(rows) // 2) :])
    widest = max((len(row.filled) for row in inner), default=0)
    cells = [row.cell(0) for row in inner]
    packing = (
        find_packing(cells) or find_packing([row.cell(0) for row in rows[:50]])
        if widest == 1
        else None
    )
    if packing:
        rows = [row._replace(cells=unpacked(row.cell(0), packing)) for row in sampled(rows)]
        widest = max(len(row.filled) for row in rows)
    n_odd = 0
    for row in rows[: min(_MOST_NOTES, len(rows) - 1)]:
        is_short = len(row.filled) < max(widest, 2) or bool(packing)
        if not (row.filled and is_short) or is_value(row.filled[0]) or row.filled[0] in items:
            break
        texts = {cell for cell in row.filled if not is_value(cell)}
        # Files that were joined repeat their heading.
        copy = row.filled if _HEADING.fullmatch(row.filled[0]) else None
        others = (o for o in rows if o is not row and (copy is None or o.filled != copy))
        if any(not texts.isdisjoint(other.cells) for other in others):
            break
        n_odd += 1
    for count in range(n_odd, 0, -1):
        if _is_note(rows[count - 1], sampled(rows[count:]), is_top):
            return count
    is_ballot = n_odd and not is_top and _is_blank_ballot(rows[0], sampled(rows[1:]))
    is_phrase = n_odd and len(rows[0].filled) == 1 and " " in rows[0].filled[0]
    if is_phrase and not is_ballot and widest > 1:
        skip = {"skip_rows": rows[0].number} if is_top else {"skip_footer": 1}
        cause = f"{rows[0].filled[0][:40]!r} is read as a ranking"
        rows[0].warn(cause, {"If it is a note, give": skip})
    return 0


def _is_note(row: Row, body: list[Row], is_top: bool) -> bool:
    text, is_lone = row.filled[0], len(row.filled) == 1
    cells = Counter(cell for other in body for cell in other.filled)
    if _NOTE.match(text) or (is_top and is_lone and (_HEADING.fullmatch(text) or as_place(text))):
        return True
    if not is_top and _is_blank_ballot(row, body):
        return False
    if is_lone and numeric_share(cells.elements()) > 0.9:
        return True
    # The other end may have notes too.
    usual = [
        other
        for other in body[-_MOST_NOTES:]
        if max(map(cells.__getitem__, other.filled), default=0) > 1
    ]
    body = body[:-_MOST_NOTES] + usual or body
    cells = Counter(cell for other in body for cell in other.filled)
    widths = {len(other.filled) for other in body}
    n_words, most_words = len(text.split()), max((len(cell.split()) for cell in cells), default=0)
    stands_apart = len(body) > 1 and abs(row.number - body[0].number) > abs(
        body[0].number - body[1].number
    )
    if is_lone:
        is_regular = min(widths) > 1 and (len(body) > 2 or n_words > most_words)
        return is_regular or n_words > most_words + 1 or (stands_apart and " " in text)
    has_only_words = numeric_share(row.cells) == 0
    is_closed = widths == {len(cells)} and len(body) > 2
    return (has_only_words or is_top) and (
        (stands_apart and len(row.filled) < min(widths)) or is_closed
    )


def _is_blank_ballot(row: Row, body: list[Row]) -> bool:
    """Whether the row is only an assessor's name, straight under other names as short."""
    names = [other.cell(0) for other in body]
    is_short = 0 < len(row.cell(0).split()) <= max((len(name.split()) for name in names), default=0)
    are_names = len(set(names)) == len(names) and len(row.cells) > 1
    return are_names and is_short and row.number == body[0].number + 1
