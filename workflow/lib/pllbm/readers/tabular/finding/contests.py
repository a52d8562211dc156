"""Recognising contests: a column for each side, and the winner or the sides' scores."""

import math
import re
from collections import defaultdict

from pllbm.readers.doubts import Cures
from pllbm.readers.tabular.cells import as_flag, is_time
from pllbm.readers.tabular.headings import are_positions, as_place, plain
from pllbm.readers.tabular.layout import WINS, Columns, Layout
from pllbm.readers.tabular.table import Table, without
from pllbm.system.advice import option

# Words for a contestant's side that say nothing of who won.
_STANDS = ("home", "away", "visitor", "visiting", "heim", "gast", "left", "right", "white", "black")
_SIDE = re.compile(rf"{'|'.join(_STANDS)}|red|blue|[a-h]|[1-9]|one|two")
_SCORES = re.compile(r"(.* )?(scores?|goals?|tore|points|pts|runs|sets|rating)|winner( model)?")
_NAMES = re.compile(
    r"(package )?(name|team|player|model|item|option|variety|fighter|system|product|candidate)"
    r"( name)?|"
)
COUNTS_WINS = re.compile(r"((n|no|num|number|total)( of)? )?(wins?|won|victories)( count)?")
TIES = re.compile(r"((n|no|num|number|total)( of)? )?(ties?|tied|draws?|drawn)( count)?")
_RIVALS = re.compile("team|player|fighter|model|system")
_DRAW = re.compile(r"(tie|tied|draw|drawn|equal|same|both|neither)\b.*|no (preference|difference)")
_WINS = r"winner|winning|won|best|better|most|top|preferred|chosen|pos"
_LOSES = r"loser|losing|lost|worst|worse|least|bottom|rejected|neg"
_OUTCOME = re.compile(
    rf"(.* )?({_WINS})( .*)?|result|outcome|preference|choice|vote|selected|verdict|score|ftr|label"
)
# Headings that give the outcome only if no other column does.
_SHORT_OUTCOMES = {"ft", "res"}
_WORST = re.compile(rf"(.* )?({_LOSES})( .*)?")
_WINNER = re.compile(
    r"(winner|winning|chosen|preferred|gewinner|sieger|ganador|gagnant|vainqueur|w(?=team)) ?(.*)"
)
_LOSER = re.compile(
    r"(loser|losing|rejected|not preferred|verlierer|perdedor|perdant|l(?=team)) ?(.*)"
)


def side_of(heading: str) -> tuple[str, str] | None:
    """The kind of column and the side that a heading names: `home_score` is `home`'s `score`."""
    words = [] if heading.endswith("]") else plain(heading).split()
    for at in (-1, 0) if words else ():
        if _SIDE.fullmatch(words[at]):
            side = words.pop(at)
            return " ".join(words), side
    return None


def describes_a_side(heading: str) -> bool:
    """Whether a heading is about one side of a contest, as `loser_id` and `home_team` are."""
    words = plain(heading)
    return bool(_WINNER.fullmatch(words) or _LOSER.fullmatch(words) or side_of(heading))


def names_the_worst(heading: str) -> bool:
    is_numbered = (place := as_place(heading)) and math.isfinite(place.position)
    return not is_numbered and any(words.fullmatch(plain(heading)) for words in (_WORST, _LOSER))


def names_sides(headings: list[str]) -> bool:
    """Whether the headings name the sides of a contest and its outcome."""
    sides = [parts for heading in headings if (parts := side_of(heading))]
    has_outcome = any(
        _OUTCOME.fullmatch(one) or one in _SHORT_OUTCOMES for one in map(plain, headings)
    )
    if all(any(words.fullmatch(plain(one)) for one in headings) for words in (_WINNER, _LOSER)):
        return True
    has_sides = len(sides) > 1 or "opponent" in map(plain, headings)
    has_scores = any(_SCORES.fullmatch(kind) or COUNTS_WINS.fullmatch(kind) for kind, _ in sides)
    return has_sides and (has_outcome or has_scores)


def contests(table: Table, layout: Layout) -> Layout | None:
    if layout.form not in (None, "contests") or table.width > 2000:
        return None
    # Beside a second place, a heading such as `Top pick` is the first, and no outcome.
    in_words = [at for at in layout.candidates if re.match("second|2nd", plain(table.heading(at)))]
    if layout.form is None and any(as_place(table.heading(at)) for at in in_words):
        return None
    groups = groups_of_sides(table, layout.free)
    sides = sides_among(table, layout, groups)
    if layout.form is None and layout.picked and _are_no_sides(table, layout, sides or ()):
        return None
    found = _with_outcome(table, layout.but(ranked=sides), groups) if sides else None
    if found and not layout.form and only_repeats_first_place(table, sides or (), found.winner):
        return None
    if found:
        return found.but(form="contests")
    if layout.winner is not None and layout.loser is not None and not sides:
        pair = (layout.winner, layout.loser)
        return layout.but(form="orderings", ranked=pair, winner=None, loser=None)
    if layout.form == "contests" or _are_rivals(table, layout, sides or ()):
        if layout.form and (pair_found := winners_and_losers(table, layout.but(form=None))):
            return pair_found
        raise table.error(
            "the columns of the sides and of the outcome are not clear; name the sides with "
            f"{option('columns')}, and the outcome with {option('winner_column')} or a "
            f"{option('score_column')} for each side",
            {
                "If the first always won, give": {"form": "orderings"},
                "If numbers count each side's wins, give": {"form": WINS},
            },
        )
    return None


def _are_rivals(table: Table, layout: Layout, sides: Columns) -> bool:
    """Whether the headings name sides that are in no order, as `home` and `team1` do."""
    parts = [found for at in sides if (found := side_of(table.heading(at)))]
    if not parts or not all(map(table.is_text, sides)):
        return False
    if all(side in _STANDS for _, side in parts):
        return True
    kind, side = parts[0]
    if len(sides) != 2 or layout.picked or any(map(as_place, table.headings(sides))):
        return False
    # Two items may be numbered in order of merit.
    is_dated = any(
        table.share(at, lambda c: is_time(c) and ":" not in c) > 0.9 for at in layout.free
    )
    return bool(kind and (side.isalpha() or is_dated or _RIVALS.fullmatch(kind)))


def only_repeats_first_place(table: Table, places: Columns, best: int | None) -> bool:
    """Whether a column of the best adds nothing to an ordering, as it always names the first."""
    return (
        best is not None
        and len(places) > 2
        and are_positions(table.headings(places))
        and all(row.cell(best) == row.cell(places[0]) for row in table.sample)
    )


def says_draw(cell: str) -> bool:
    return bool(_DRAW.fullmatch(plain(cell))) or cell in ("D", "d", "X", "x", "=")


def with_draws(table: Table, layout: Layout) -> Layout:
    """The layout of pairs with any column that marks draws, by a flag or by the word."""
    pair = layout.ranked or ()
    if len(pair) != 2 or layout.scores or layout.form not in ("orderings", "contests"):
        return layout
    for at in layout.free:
        cells = {row.cell(at) for row in table.rows}
        words = plain(table.heading(at))
        is_flag = any(map(TIES.fullmatch, words.split())) and None not in map(as_flag, cells)
        is_worded = _OUTCOME.fullmatch(words) and any(map(says_draw, cells))
        if (is_flag and any(map(as_flag, cells))) or is_worded:
            winner = pair[0] if layout.winner is None else layout.winner
            return layout.but(form="contests", winner=winner, draws=at)
    return layout


def winners_and_losers(table: Table, layout: Layout) -> Layout | None:
    """The layout of pairs under headings such as `winner` and `loser_name`, if there are any."""
    if layout.form not in (None, "orderings") or layout.picked:
        return None
    winners, losers = (
        {parts[2]: at for at in layout.free if (parts := words.fullmatch(plain(table.heading(at))))}
        for words in (_WINNER, _LOSER)
    )
    kinds = [kind for kind in winners if kind in losers and _NAMES.fullmatch(kind)]
    for kind in kinds + [kind for kind in ("id", "team id") if kind in winners and kind in losers]:
        pair = (winners[kind], losers[kind])
        names = {cell for at in pair for cell in table.cells(at)}
        others = [at for at in layout.free if at not in pair and table.is_text(at)]
        # A column between them, or a third place, makes it a longer ordering.
        places = [at for at in others if table.share(at, names.__contains__) > 0.5]
        if not any(not side_of(table.heading(at)) for at in places):
            return layout.but(form="orderings", ranked=pair)
    return None


def groups_of_sides(table: Table, columns: list[int]) -> dict[str, dict[str, int]]:
    """For each kind of column, such as `team` or `score`, the column of each side."""
    groups: dict[str, dict[str, int]] = defaultdict(dict)
    for at in columns:
        if parts := side_of(table.heading(at)):
            groups[parts[0]].setdefault(parts[1], at)
    headed = {plain(table.heading(at)): at for at in columns}
    # These are the headings of Football-Data's files.
    for home, away in (("hg", "ag"), ("fthg", "ftag")):
        if home in headed and away in headed:
            groups["goals"] = {"home": headed[home], "away": headed[away]}
    if "opponent" in headed and (own := headed.get("player", headed.get("team"))) is not None:
        groups["player"] = {"own": own, "opponent": headed["opponent"]}
    return {kind: sides for kind, sides in groups.items() if len(sides) > 1}


def sides_among(table: Table, layout: Layout, groups: dict[str, dict[str, int]]) -> Columns | None:
    if layout.picked:
        is_stated = layout.scores or layout.winner is not None
        picked = [at for at in layout.candidates if is_stated or not _is_outcome(table, at, groups)]
        return tuple(picked) if len(picked) > 1 else None
    found = []
    for kind, sides in groups.items():
        # Letters and numbers say which side is the first, wherever its column stands.
        columns = tuple(sides[side] for side in sorted(sides, key=_order_of_side))
        is_text = all(map(table.is_text, columns))
        are_shared = max(table.shared_shares(columns).values(), default=0) > 0
        is_known = bool(_NAMES.fullmatch(kind.removesuffix("id").strip()))
        # Bare letters over numbers are the items of a matrix.
        is_bare = not kind and not is_text and not set(sides) <= set(_STANDS)
        if not _SCORES.fullmatch(kind) and not is_bare and (is_known or (is_text and are_shared)):
            found.append((not is_text, not is_known, columns))
    if not found and layout.form == "contests":
        texts = [at for at in layout.candidates if not _is_outcome(table, at, groups)]
        shared = table.shared_shares([at for at in texts if table.is_text(at)])
        return tuple(at for at, share in shared.items() if share > 0.5) or None
    return min(found)[2] if found else None


def _are_no_sides(table: Table, layout: Layout, sides: Columns) -> bool:
    """Whether the picked columns are a matrix, or places of which one is headed like an outcome."""
    if any(side_of(table.heading(at)) for at in sides):
        return False
    names = {cell for at in sides for cell in table.cells(at)}
    return not any(map(table.is_text, sides)) or any(
        table.share(at, names.__contains__) > 0.5
        and not any(row.cell(at) in map(row.cell, sides) for row in table.sample if row.cell(at))
        for at in without(layout.candidates, sides)
    )


def _order_of_side(side: str) -> str:
    return side if len(side) == 1 else str(int(side not in ("home", "left", "white", "one", "own")))


def _is_outcome(table: Table, column: int, groups: dict[str, dict[str, int]]) -> bool:
    words = plain(table.heading(column))
    is_score = any(_SCORES.fullmatch(k) and column in sides.values() for k, sides in groups.items())
    is_side = bool(side_of(table.heading(column))) or words[-1:].isdecimal()
    return is_score or (not is_side and bool(_OUTCOME.fullmatch(words) or _WORST.fullmatch(words)))


def _with_outcome(table: Table, layout: Layout, groups: dict[str, dict[str, int]]) -> Layout | None:
    sides = layout.ranked or ()
    if layout.scores and len(layout.scores) != len(sides):
        raise table.error(f"give a score column for each of the sides in {table.described(sides)}")
    if layout.scores or layout.winner is not None:
        return layout
    outcomes = [at for at in layout.free if _is_outcome(table, at, {}) and table.cells(at)]
    if not outcomes:
        outcomes = [at for at in layout.free if plain(table.heading(at)) in _SHORT_OUTCOMES]
    worst = [at for at in outcomes if names_the_worst(table.heading(at))]
    best = [at for at in outcomes if at not in worst]
    best = [at for at in best if plain(table.heading(at)) == "winner"] or best
    labels = [parts[1] for at in sides if (parts := side_of(table.heading(at)))]
    scores = [
        tuple(columns[label] for label in labels)
        for kind, columns in groups.items()
        if _SCORES.fullmatch(kind) and len(labels) == len(sides) and set(labels) <= set(columns)
        if kind != "rating" or not best
    ]
    has_winner = len(best) == 1 and plain(table.heading(best[0])) == "winner"
    if len(scores) == 1 and not has_winner:
        return layout.but(scores=scores[0])
    if len(best) == 1 and len(worst) <= 1:
        loser = worst[0] if worst else None
        loser, goals = loser if layout.loser is None else layout.loser, scores[0] if scores else ()
        return layout.but(winner=best[0], loser=loser, goals=goals)
    choices: Cures = {
        f"For {table.described(columns)}, give": {"score_column": table.names(columns)}
        for columns in scores
    }
    for at, column in enumerate(best[:8]):
        last = {"loser_column": table.name(worst[at])} if len(best) == len(worst) else {}
        choices[f"For {table.described([column])}, give"] = {
            "winner_column": table.name(column),
            **last,
        }
    if choices:
        raise table.error("there are several outcomes", choices)
    return None
