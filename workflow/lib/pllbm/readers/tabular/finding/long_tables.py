"""Recognising a long table: a row holds an assessor, an item, and its rank or its score."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, groupby, permutations

from pllbm.readers.doubts import Cures, either
from pllbm.readers.tabular.cells import as_rank, as_score, is_time
from pllbm.readers.tabular.headings import (
    ASSESSOR,
    COUNT,
    ITEM,
    PERSON,
    PLAIN_RANKS,
    RANK,
    SCORE,
    plain,
)
from pllbm.readers.tabular.layout import Layout
from pllbm.readers.tabular.table import Table
from pllbm.system.advice import option

_NAMED = "s?( id| name| no| number| code)?"
_ITEMS = re.compile(
    "(item|object|candidate|alternative|option|gene|driver|horse|movie|film|model|classifier|method"
    "|algorithm|system|team|player|athlete|runner|rider|skater|competitor|contestant|product|brand"
    f"|wine|variety|doc|document|song|track|book|title|stimulus|solver|boat|entry){_NAMED}"
)
_GROUPS = re.compile(
    "(race|match|game|ballot|sample|dataset|data set|task|benchmark|query|topic|event|round|contest"
    f"|heat|stage|trial|instance|problem|response|tournament|grand prix){_NAMED}|qid|id"
)
_RANKS = re.compile(f"{PLAIN_RANKS.pattern}|preference|result")
_NO_RESULT = re.compile(r"\b(start\w*|grid|qual\w*|post|draw|fastest|serving|display|present\w*)\b")
_LARGER = re.compile(
    r"(.* )?(score|rating|point|liking|star|grade|mark|accuracy|acc|auc|f 1|precision|recall"
    r"|utility|relevance|ndcg|bleu|reward)s?"
)
_SMALLER = re.compile(r"(.* )?(time|seconds|error|loss|rmse|mse|mae|perplexity|latency|strokes)")
_MOST_COLUMNS = 200


def long_table(table: Table, layout: Layout) -> Layout | None:
    if layout.form not in (None, "long") or (layout.form is None and table.width > _MOST_COLUMNS):
        return None
    if table.tool == "TREC" and layout.rank is None and not layout.scores:
        layout = _of_trec(table, layout)
    if layout.form is None and not _is_evidently_long(table, layout):
        return None
    if layout.count is None:
        counts = [at for at in layout.free if COUNT.fullmatch(table.heading(at))]
        layout = layout.but(count=tuple(counts[:1] if len(layout.free) > 3 else ()))
    valued = with_items_and_groups(table, _with_values(table, layout.but(form="long")))
    return _with_meaning_of_values(table, valued, is_guessed=layout.rank is None)


def names_a_long_table(headings: list[str]) -> bool:
    words = list(map(plain, headings))
    kinds = ([_ITEMS], [PERSON, _GROUPS], [_RANKS, _LARGER, _SMALLER])
    return sum(any(p.fullmatch(word) for p in kind for word in words) for kind in kinds) > 1


def _of_trec(table: Table, layout: Layout) -> Layout:
    """A TREC run's layout: by score, as in trec_eval, or by the untied ranks if the two agree."""
    query, _, document, rank, score, run = range(6)
    groups = (query, run) if len({row.cell(run) for row in table.rows}) > 1 else (query,)
    lists = defaultdict(list)
    for row in table.rows:
        pair = (as_score(row.cell(rank)) or 0.0, -(as_score(row.cell(score)) or 0.0))
        lists[tuple(map(row.cell, groups))].append(pair)
    do_agree = all(
        len(dict(pairs)) == len(pairs) and sorted(pairs) == sorted(pairs, key=lambda p: p[::-1])
        for pairs in lists.values()
    )
    return layout.but(
        form="long",
        assessor=layout.assessor or groups,
        item=document,
        scores=(rank if do_agree else score,),
        lower_is_better=do_agree,
    )


def _matching(table: Table, layout: Layout, pattern: re.Pattern[str]) -> list[int]:
    return [at for at in layout.candidates if pattern.fullmatch(plain(table.heading(at)))]


def _item_columns(table: Table, layout: Layout) -> list[int]:
    usual = [at for at in layout.candidates if ITEM.fullmatch(table.heading(at))]
    return usual or _matching(table, layout, _ITEMS)


def value_columns(table: Table, layout: Layout) -> list[int]:
    """The columns that may hold ranks, or else those that may hold scores."""

    def numeric(columns: list[int]) -> list[int]:
        return [at for at in columns if table.share(at, lambda c: as_rank(c) or as_score(c)) >= 0.3]

    words = {at: plain(table.heading(at)) for at in layout.candidates}
    ranks = [at for at in _matching(table, layout, _RANKS) if not _NO_RESULT.search(words[at])]
    scores = numeric(_matching(table, layout, _LARGER))
    # Ergast's order places every driver, and its text marks those who did not finish.
    marked = [at for at in words if words[at] == "position text" and layout.has_non_finishers]
    finals = marked or [at for at in ranks if words[at] == "position order"]
    # Beside scores, a column called order is probably the order of serving, not a rank.
    ranks = numeric([at for at in ranks if not scores or "order" not in words[at]])
    return finals or ranks or scores or numeric(_matching(table, layout, _SMALLER))


def _is_evidently_long(table: Table, layout: Layout) -> bool:
    items = [at for at in layout.candidates if ITEM.fullmatch(table.heading(at))]
    values = [
        at
        for at in layout.candidates
        if RANK.fullmatch(table.heading(at)) or SCORE.fullmatch(table.heading(at))
    ]
    if len(items) == 1 and values and not all(map(table.is_text, values)):
        return True
    if not value_columns(table, layout):
        return False
    groups = [*(layout.assessor or ())]
    groups += [] if groups and layout.task else _group_columns(table, layout)
    texts = [at for at in layout.candidates if table.is_text(at) and _repeats(table, at)]
    if not any(_repeats(table, at) for at in groups):
        # A heading such as Regatta is unknown, but its names come in runs.
        groups = [at for at in texts if at not in _item_columns(table, layout)]
        return bool(_item_columns(table, layout)) and any(_is_in_runs(table, at) for at in groups)
    has_few_columns = (
        len(layout.kept) - len(layout.task) <= 4 and len(value_columns(table, layout)) == 1
    )
    return bool(_item_columns(table, layout)) or (
        has_few_columns and bool(set(texts) - set(groups))
    )


def _is_in_runs(table: Table, column: int) -> bool:
    cells = table.cells(column)
    return len(list(groupby(cells))) == len(set(cells))


def _repeats(table: Table, column: int) -> bool:
    """Whether a column has at most two distinct values for every three rows, blanks aside."""
    return 0 < len({row.cell(column) for row in table.rows} - {""}) <= len(table.rows) / 1.5


def _group_columns(table: Table, layout: Layout) -> list[int]:
    """The columns that may name the assessors. People take precedence over rounds or races."""
    usual = [at for at in layout.candidates if ASSESSOR.fullmatch(table.heading(at))]
    named = _matching(table, layout, PERSON) or _matching(table, layout, _GROUPS) or usual
    items = _item_columns(table, layout)
    named = [at for at in named if at not in items]
    return [at for at in named if _repeats(table, at)] or named


def _with_values(table: Table, layout: Layout) -> Layout:
    if layout.rank is not None or layout.scores:
        return layout
    values = value_columns(table, layout)
    if not values:
        left = [at for at in layout.candidates if table.heading(at) or not table.header]
        n_others = (layout.item is None) + (layout.assessor is None)
        values = (
            left[-1:] if len(left) <= n_others + 1 else [at for at in left if not table.is_text(at)]
        )
    if len(values) == 1:
        words = plain(table.heading(values[0]))
        is_score = _LARGER.fullmatch(words) or _SMALLER.fullmatch(words) or layout.lower_is_better
        return layout.but(scores=(values[0],)) if is_score else layout.but(rank=values[0])
    if not values:
        raise table.error("expected the columns assessor, item and rank")
    cures: Cures = {}
    for at in values[:8]:
        words, column = plain(table.heading(at)), table.described([at])
        if not (_LARGER.fullmatch(words) or _SMALLER.fullmatch(words)):
            cures[f"If {column} has ranks, give"] = {"rank_column": table.name(at)}
        if not PLAIN_RANKS.fullmatch(words):
            cures[f"If {column} has scores, give"] = {"score_column": table.name(at)}
    raise table.error("several columns may be the rank-column or the score-column", cures)


def with_items_and_groups(table: Table, layout: Layout) -> Layout:
    items = _with_names_first(table, _item_columns(table, layout))
    if layout.item is None and len(items) == 1:
        layout = layout.but(item=items[0])
    groups = _with_names_first(table, _group_columns(table, layout))
    if layout.assessor is None and len(groups) == 1:
        _check_has_no_rival(table, layout, groups[0])
        layout = layout.but(assessor=(groups[0],))
    left = [at for at in layout.candidates if table.heading(at) or not table.header]
    if layout.assessor is None and len(left) < 1 + (layout.item is None):
        # R's row numbers have no heading, and nor has a repeating index of pandas.
        unheaded = [at for at in layout.candidates if at not in left and _repeats(table, at)]
        layout = layout.but(assessor=tuple(unheaded[:1]))
    if len(left) == (layout.item is None) + (layout.assessor is None):
        layout = layout.but(assessor=(left.pop(0),)) if layout.assessor is None else layout
        layout = layout.but(item=left[0]) if layout.item is None else layout
    if layout.item is not None and layout.assessor is not None:
        return layout
    pairs = _possible_pairs(table, layout)
    if len(pairs) == 1:
        return layout.but(assessor=layout.assessor or pairs[0][:1], item=pairs[0][1])
    cause = f"several columns may name the {'items' if layout.item is None else 'assessors'}"
    if not pairs:
        usual = f"{option('assessor_column')} and {option('item_column')}"
        raise table.error(f"{cause}; say which, with {usual}")
    raise table.error(cause, _as_pairs(table, pairs))


def _check_has_no_rival(table: Table, layout: Layout, group: int) -> None:
    """Refuse a guess at the assessors if the rows come in runs of a column that would do too."""
    is_person = PERSON.fullmatch(plain(table.heading(group)))
    if is_person or _is_in_runs(table, group):
        return
    pairs = _possible_pairs(table, layout)
    if rivals := [pair for pair in pairs if _is_in_runs(table, pair[0]) and group not in pair]:
        own = [pair for pair in pairs if pair[0] == group]
        raise table.error("several columns may name the assessors", _as_pairs(table, rivals + own))


def _as_pairs(table: Table, pairs: list[tuple[int, int]]) -> Cures:
    return {
        f"If each {group!r} ranks the values of {item!r}, give": {
            "assessor_column": group,
            "item_column": item,
        }
        for group, item in (map(table.name, pair) for pair in pairs[:6])
    }


def _with_names_first(table: Table, columns: list[int]) -> list[int]:
    """The columns, with a pair such as `driver_id` and `driver_name` reduced to the names."""
    kinds = {re.sub(f"{_NAMED}$", "", plain(table.heading(at))) for at in columns}
    names = [at for at in columns if table.is_text(at)]
    if len(kinds) == 1 and len(columns) > 1:
        sizes = {len({row.cell(at) for row in table.rows}) for at in columns}
        return (names if len(sizes) == 1 and names else columns)[:1]
    return columns


def _possible_pairs(table: Table, layout: Layout) -> list[tuple[int, int]]:
    """The columns of assessors and of items by which no item would come twice in a ranking."""
    known = [*(layout.assessor or ())[:1], *([] if layout.item is None else [layout.item])]
    others = [at for at in layout.candidates[:30] if table.share(at, is_time) < 0.9]
    cells = {at: [row.cell(at) for row in table.sample] for at in known + others}
    tasks = [tuple(map(row.cell, layout.task)) for row in table.sample]
    pairs = []
    for group, item in permutations(cells, 2):
        if layout.item in (None, item) and (layout.assessor or (group,))[0] == group:
            # Merged cells leave a name only in the first of its rows.
            names: Iterable[str] = accumulate(cells[group], lambda above, name: name or above)
            is_key = len(set(zip(names, tasks, cells[item], strict=True))) == len(table.sample)
            pairs += [(group, item)] * (is_key and _repeats(table, group) and _repeats(table, item))
    return pairs


def _with_meaning_of_values(table: Table, layout: Layout, is_guessed: bool) -> Layout:
    at = layout.scores[0] if layout.rank is None else layout.rank
    words = plain(table.heading(at))
    if layout.scores and layout.lower_is_better is None and _SMALLER.fullmatch(words):
        cures = either({"lower_is_better": True}, {"lower_is_better": False})
        raise table.error(f"in {table.described([at])}, the smallest is probably best", cures)
    if is_guessed and layout.rank is not None and table.header and not _RANKS.fullmatch(words):
        table.warn(
            f"{table.described([at])} is read as ranks, in which 1 is best",
            {"If the largest is best, give": {"score_column": table.name(at)}},
        )
    return layout
