"""Recognising best-worst (MaxDiff) tasks: a row for each item shown, each task or each assessor."""

import re
from collections import Counter, defaultdict
from typing import Any

from pllbm.readers.doubts import Cures, Doubt
from pllbm.readers.grid.row import Row
from pllbm.readers.tabular.bookkeeping import bookkeeping_columns
from pllbm.readers.tabular.cells import as_flag, as_pick, listed_items, position_in_set
from pllbm.readers.tabular.finding.contests import names_sides, only_repeats_first_place
from pllbm.readers.tabular.finding.long_tables import value_columns, with_items_and_groups
from pllbm.readers.tabular.finding.tasks import evident_task, task_columns, with_owner_of_tasks
from pllbm.readers.tabular.headings import as_place, bracketed_parts, numbered_parts, plain
from pllbm.readers.tabular.layout import BEST_WORST, Columns, Layout, Screen
from pllbm.readers.tabular.packing import packed_names
from pllbm.readers.tabular.table import Table, without
from pllbm.system.advice import option

# Sawtooth ends its headings with b and w, as in MD_3_b, and others write B3 and W3.
_POLE = re.compile(r"\b(?:(best|most)|worst|least)\b|(?<=[0-9] )(?:(b)|w)$|^(?:(b)|w)(?= [0-9]+$)")
_FROM_BEST_TO_WORST = re.compile(r"\b(best|most)\b.* to (the )?(worst|least)\b")
_LIKED = re.compile("^(?=favou?rite|liked)")
_OTHERS = re.compile(r"\b(others?|also|shown|rest)\b")
_TABLE_TO_MAKE = (
    "Join the design to the answers, in a table with a row for each task and the columns "
    "assessor, task, item1, item2, ..., best and worst"
)


def is_best_worst(table: Table, layout: Layout) -> bool:
    """Whether the table plainly holds best-worst tasks, even if not the items that they showed."""
    if marks := _long_marks(table, layout):
        return not value_columns(table, layout) or _are_tasks(table, layout, marks)
    if any(_is_plainly_picked(table, columns) for columns in _marked_questions(table, layout)):
        return True
    screens = _screens_of_picks(table, layout)
    if any(only_repeats_first_place(table, one.shown, one.picks[0]) for one in screens):
        return False
    if len(screens) != 1 or screens[0].shown:
        # Two sides with a winner and a loser are a contest.
        return len(screens) > 1 or any(
            len(one.shown) != 2 or not one.lists_picks for one in screens
        )
    owner = with_owner_of_tasks(table, layout).assessor
    is_ordering = any(as_place(table.heading(at)) for at in without(layout.free, screens[0].picks))
    is_repeated = owner and len(set(table.cells(owner[0]))) < len(table.cells(owner[0]))
    return bool(is_repeated) and not is_ordering and layout.winner is None


def best_worst(table: Table, layout: Layout) -> Layout | None:
    if layout.form != BEST_WORST:
        return None
    layout = with_owner_of_tasks(table, layout.but(count=layout.count or ()))
    layout = layout.but(task=layout.task or task_columns(table, layout))
    stated = layout.scores if layout.rank is None else (layout.rank,)
    if marks := stated or _long_marks(table, layout):
        layout = layout.but(scores=marks, rank=None, winner=None, loser=None)
        aside = bookkeeping_columns(table, layout.free, "") if layout.assessor else []
        bare = layout.but(kept=tuple(at for at in layout.kept if at not in aside))
        found = with_items_and_groups(table, bare if bare.free else layout)
        found = found.but(kept=layout.kept)
        return found if found.assessor else found.but(assessor=found.task, task=())
    screens = _screens_of_marks(table, layout) or _screens_of_picks(table, layout)
    if not screens:
        raise table.error(
            "the columns of the best and the worst are not clear; name them with "
            f"{option('winner_column')} and {option('loser_column')}, or a long table's one column "
            f"of marks with {option('score_column')}"
        )
    bare_screens = [one for one in screens if not (one.shown or one.is_marked)]
    if bare_screens and not layout.insists:
        pairs = (
            {"form": BEST_WORST, "insist": True}
            if screens[1:]
            else _as_pairs(table, screens[0].picks)
        )
        cures = {"If only those two were shown, give": pairs}
        raise _unknown_sets(table, bare_screens[0].picks, _TABLE_TO_MAKE, cures)
    screens = [one._replace(lists_picks=False) if one in bare_screens else one for one in screens]
    ranked = tuple(at for screen in screens for at in (*screen.picks, *screen.shown))
    layout = layout.but(screens=tuple(screens), ranked=ranked, winner=None, loser=None)
    return (
        layout
        if layout.assessor or (layout.free and layout.assessor is None)
        else layout.but(task=())
    )


def warn_if_pairs_are_picks(table: Table, layout: Layout) -> None:
    picks = layout.ranked or ()
    if len(picks) == 2 and _pairs_of_picks(table, list(picks)):
        table.warn(
            f"{table.described(picks)} are read as pairs. If they are the best and the worst of "
            "more items, the file must also say which items were shown",
            {"If not, give": _as_pairs(table, picks)},
        )


def misreads_tasks(table: Table, layout: Layout) -> bool:
    """Whether ranks or orderings are read from a task's columns, and go against its picks."""
    ranked, unread = layout.ranked or (), layout.but(ranked=None, picked=None)
    if not table.header or len(ranked) == 2 or layout.form not in ("ranks", "orderings"):
        return False
    if layout.form == "ranks":
        questions = _marked_questions(table, unread.but(picked=ranked))
        return any(_is_plainly_picked(table, columns) for columns in questions)

    def ends(row: Row) -> list[str]:
        cells = list(filter(None, map(row.cell, ranked)))
        names = packed_names("".join(cells), layout.packing) if layout.packing else cells
        return names[:1] + names[-1:]

    screens = _screens_of_picks(table, unread)
    if len(screens) > 1:
        poles = {at: pole for screen in screens for pole, at in enumerate(screen.picks)}
        in_turn = [poles[at] for at in ranked if at in poles]
        return in_turn != sorted(in_turn)
    for screen in screens:
        picks = [(list(map(row.cell, screen.picks)), row) for row in table.sample[:200]]
        agree = [cells == ends(row) for cells, row in picks if all(cells)]
        if {*screen.picks, *screen.shown} & set(ranked) and 2 * sum(agree) < len(agree):
            return True
    return False


def _as_pairs(table: Table, picks: Columns) -> dict[str, Any]:
    best, worst = map(table.name, picks)
    return {"form": "contests", "winner_column": best, "loser_column": worst}


def _unknown_sets(table: Table, picks: Columns, advice: str, cures: Cures | None = None) -> Doubt:
    return table.error(
        f"the file has a best and a worst in {table.described(picks)}, but does not say which "
        f"items were shown. {advice}",
        cures,
    )


def _long_marks(table: Table, layout: Layout) -> Columns:
    """A long table's one column of marks, or its two of flags for the best and for the worst."""
    pairs = _picks(table, layout)
    if len(pairs) == 1 and all(
        table.share(at, lambda c: as_flag(c) is not None) > 0.8 for at in pairs[0]
    ):
        # Positions in a set are numbers too, but then few are 0.
        flags = [as_flag(row.cell(at)) for row in table.sample for at in pairs[0]]
        return pairs[0] if 2 * flags.count(True) <= len(flags) else ()
    marked = [at for at in layout.candidates if _picks_among(table, (at,)) >= {1, -1}]
    if layout.form == BEST_WORST and layout.task and not (marked or pairs):
        marked = [at for at in layout.candidates if _picks_among(table, (at,)) == {1, 2}]
        marked = [at for at in marked if {*table.cells(at)} <= {"0", "1", "2"}]
    is_contest = names_sides(table.headings(layout.free))
    return tuple(marked) if len(marked) == 1 and not is_contest else ()


def _picks_among(table: Table, columns: Columns) -> set[float | None]:
    """The marks in these columns, or none unless nearly all their cells are marks."""
    cells = Counter(cell for at in columns for cell in table.cells(at))
    n_others = sum(n for cell, n in cells.items() if as_pick(cell) is None)
    picks = set(map(as_pick, cells)) - {None, 0}
    return picks if 5 * n_others <= cells.total() else set()


def _are_tasks(table: Table, layout: Layout, marks: Columns) -> bool:
    """Whether marks beside or under a heading for results pick one best in most tasks."""
    owner = with_owner_of_tasks(table, layout).assessor or ()
    tasks = layout.task or evident_task(table, layout)
    if not tasks or len(marks) > 1:
        return len(marks) > 1
    picks: dict[tuple[str, ...], list[float | None]] = defaultdict(list)
    for row in table.rows:
        picks[tuple(map(row.cell, (*owner, *tasks)))].append(as_pick(row.cell(marks[0])))
    return 2 * sum(own.count(1) == own.count(-1) == 1 for own in picks.values()) >= len(picks)


def _picks(table: Table, layout: Layout) -> list[Columns]:
    if layout.winner is not None and layout.loser is not None:
        return [(layout.winner, layout.loser)]
    return _pairs_of_picks(table, layout.free)


def _pairs_of_picks(table: Table, columns: list[int]) -> list[Columns]:
    """The columns of each task's best and worst, whose headings differ only in those words."""
    found: dict[str, dict[bool, int]] = defaultdict(dict)
    for at in columns:
        words = _LIKED.sub("most ", plain(table.heading(at)).replace("disliked", "least liked"))
        for pole in list(_POLE.finditer(words))[-1:]:
            found[words[: pole.start()] + words[pole.end() :]][any(pole.groups())] = at
    pairs = {task: (own[True], own[False]) for task, own in found.items() if len(own) == 2}
    # Pairs that differ in more than a number are about several traits.
    traits = {re.sub(r"[0-9 ]|\b[a-h]\b", "", task) for task in pairs}
    return list(pairs.values()) if len(traits) == 1 else []


def _screens_of_picks(table: Table, layout: Layout) -> list[Screen]:
    pairs = _picks(table, layout)
    others = without(layout.candidates, (at for pair in pairs for at in pair))
    if len(pairs) == 1:
        return [_with_shown(table, pairs[0], others)]

    def numbers(at: int) -> list[str]:
        return re.findall("[0-9]+", table.heading(at))

    return [
        _with_shown(table, pair, [at for at in others if task and numbers(at)[: len(task)] == task])
        for pair in pairs
        for task in [numbers(pair[0])]
    ]


def _with_shown(table: Table, picks: Columns, columns: list[int]) -> Screen:
    """The task with the columns that hold its picks, or that have a place for each of them."""
    series: dict[str, list[int]] = defaultdict(list)
    for at in columns:
        series[re.sub(r"(^| )([0-9]+|[a-h])$", "", plain(table.heading(at)))].append(at)
    rows = [row for row in table.sample[:200] if any(map(row.cell, picks))]
    names = {cell for at in picks for cell in table.cells(at)}
    alike = [
        at for at in columns if table.is_text(at) and table.share(at, names.__contains__) > 0.3
    ]
    best, most = Screen(picks, ()), float(len(rows))
    for shown in map(tuple, [*series.values(), alike]):
        sets = [listed_items([row.cell(at) for at in shown]) for row in rows]
        uses = Counter(name for own in sets for name in set(own) if name)
        # The items of a set differ, and come again in other sets, at other places.
        n_sets = sum(len({*own} - {""}) == len(own) - own.count("") > 1 for own in sets)
        if not shown or 2 * n_sets <= len(rows):
            continue
        cells = [(row.cell(at), own) for row, own in zip(rows, sets, strict=True) for at in picks]
        n_named = sum(bool(cell) and cell.removesuffix(".0") in own for cell, own in cells)
        n_placed = sum(position_in_set(cell, len(own)) is not None for cell, own in cells)
        do_move = len({place for own in sets for place in enumerate(own) if place[1]}) > len(uses)
        are_items = len(rows) < 2 or (do_move and (len(rows) < 8 or 2 * len(uses) < uses.total()))
        if (fit := max(n_named + 0.5, n_placed * are_items)) > most:
            best, most = Screen(picks, shown), fit
    rest = tuple(at for at in alike if _OTHERS.search(plain(table.heading(at))))
    return Screen(picks, rest, lists_picks=False) if rest and not best.shown else best


def _code(table: Table, column: int) -> str:
    has_code = table.tool == "Qualtrics" and column < len(table.codes)
    return (table.codes[column] if has_code else table.heading(column)).upper()


def _marked_questions(table: Table, layout: Layout) -> list[Columns]:
    """A survey's questions with a column for each item, in which most rows mark just two."""
    questions = defaultdict(list)
    for at in layout.candidates:
        code = _code(table, at)
        if (parts := bracketed_parts(code) or numbered_parts(code)) and "_DO_" not in code:
            questions[parts[0]].append(at)
    found = []
    for columns in map(tuple, questions.values()):
        if len(columns) > 2 and (poles := _picks_among(table, columns)) in ({1, -1}, {1, 2}):
            rows = [[as_pick(row.cell(at)) for at in columns] for row in table.sample[:200]]
            marks = [[pick for pick in row if pick] for row in rows if any(row)]
            if 2 * sum(len(row) == 2 and {*row} == poles for row in marks) >= len(marks):
                found.append(columns)
    return found


def _is_plainly_picked(table: Table, columns: Columns) -> bool:
    """Whether marks are of the best and the worst. Codes 1 and 2 could be the top two ranks."""
    poles = {any(pole.groups()) for pole in _POLE.finditer(plain(table.heading(columns[0])))}
    is_range = _FROM_BEST_TO_WORST.search(plain(table.heading(columns[0])))
    is_said = (len(poles) == 2 and not is_range) or bool(_labels(table, columns))
    is_question = table.tool or table.is_text(columns[0]) or is_said
    return bool(is_question) and (is_said or -1 in _picks_among(table, columns))


def _labels(table: Table, columns: Columns) -> Columns:
    """The columns in which Qualtrics's MaxDiff names the items, as 3.1_MAXDIFF does for C3_1."""
    by_code = {_code(table, at): at for at in range(table.width)}
    wanted = [re.sub(r"^C([0-9]+)_([0-9]+)$", r"\1.\2_MAXDIFF", _code(table, at)) for at in columns]
    has_all = all(code.endswith("_MAXDIFF") and code in by_code for code in wanted)
    return tuple(by_code[code] for code in wanted) if has_all else ()


def _screens_of_marks(table: Table, layout: Layout) -> list[Screen]:
    questions = _marked_questions(table, layout)
    questions = [one for one in questions if _is_plainly_picked(table, one)] or questions
    screens = [_screen_of_marks(table, columns) for columns in questions]
    lists = Counter(frozenset(screen.items) for screen in screens)
    for screen in screens:
        # Questions that list the same items must each have shown only some of them.
        if not screen.shown and lists[frozenset(screen.items)] > 1:
            advice = f"In Qualtrics, export the viewing order too. Or {_TABLE_TO_MAKE.lower()}"
            raise _unknown_sets(table, screen.picks, advice)
    return screens


def _screen_of_marks(table: Table, columns: Columns) -> Screen:
    if labels := _labels(table, columns):
        return Screen(columns, labels, is_marked=True)
    items = tuple(table.heading(at).partition(" [")[2].removesuffix("]") for at in columns)
    if not all(items):
        raise _unknown_sets(table, columns, _TABLE_TO_MAKE)
    question = _code(table, columns[0]).rpartition("_")[0]
    codes = tuple(_code(table, at).rpartition("_")[2] for at in columns)
    by_code = {_code(table, at): at for at in range(table.width)}
    orders = [f"{question}_DO_{code}" for code in codes], [f"{question}_DO"], [f"DO-Q-{question}"]
    order = next((names for names in orders if all(name in by_code for name in names)), [])
    return Screen(columns, tuple(by_code[name] for name in order), True, items, codes)
