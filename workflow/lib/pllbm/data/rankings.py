"""Rankings of named items by named assessors."""

import hashlib
import json
import logging
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from copy import copy
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.account import Lines, Origin, account, describe_size
from pllbm.data.covariates import Covariates, Designs
from pllbm.data.frames import as_pandas, column_of_lists
from pllbm.data.packed import (
    PackedRankings,
    midranks,
    pack,
    position_rankings,
    ranking_assessors,
    take_rankings,
)
from pllbm.data.scores import known_scores, order_rows
from pllbm.data.words import has_general_words, of_expression
from pllbm.numerics.arrays import Floats, Ints
from pllbm.system.errors import InputError, check_choice, whole_number
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)

Name = str | int

UNRANKED = ("below", "absent")
_TIES = (Set, list, tuple)


class Rankings:
    """Each assessor's items in order. Printing it says what it holds, and how it was read.

    Build one with `from_orderings`, `from_scores` or `pllbm.read_rankings`. An item that an
    assessor left out ranks below the others if `unranked` is "below". If it is "absent", the
    assessor never saw it. An assessor may give several rankings: `assessors` has each name once,
    and `len` counts them.
    """

    def __init__(
        self,
        packed: PackedRankings,
        items: Iterable[Any],
        assessors: Iterable[Any] | None,
        origin: Origin | None = None,
        *,
        left_out: pd.DataFrame | None = None,
        order: Ints | None = None,
        lines: Lines | None = None,
    ):
        n_assessors = packed.n_assessors
        if assessors is None:
            assessors = map(str, range(1, n_assessors + 1))
        self._packed, self._origin = packed, origin or Origin([], {})
        self._left_out, self._order, self._lines = left_out, order, lines
        self._covariates = Covariates.none(n_assessors), Covariates.none(packed.n_items)
        self.items = distinct_names(items, "item")
        self.assessors = distinct_names(assessors, "assessor")
        if n_assessors == 0:
            raise InputError("there are no rankings")
        if len(self.items) < 2:
            raise InputError(f"rankings need at least two items, not {len(self.items)}")
        if len(self.assessors) != n_assessors:
            raise InputError(f"{len(self.assessors)} assessor names for {n_assessors} rankings")

    @classmethod
    def from_orderings(
        cls,
        orderings: Iterable[Iterable[Any]],
        items: Iterable[Any] | None = None,
        unranked: str = "below",
        *,
        assessors: Iterable[Any] | None = None,
    ) -> "Rankings":
        """Build rankings from lists of item names, best first. A set is a tie.

        Depths may differ, and the rows of an array or a data frame may end in None or NaN.
        `items` declares every item, with those that nobody ranked. Without it the items are the
        ranked ones, in order of first appearance. `assessors` names who gave each ordering, and
        a name that repeats is one assessor.
        """
        check_choice("unranked", unranked, UNRANKED)
        if isinstance(orderings := as_pandas(orderings), pd.DataFrame):
            # An index that repeats may only be that of two frames put together.
            assessors = (
                distinct_names(orderings.index, "assessor") if assessors is None else assessors
            )
            lists = column_of_lists(orderings)
            if lists is not None and orderings.shape[1] > 1:
                raise InputError(f"give only the column {orderings.columns[lists]!r} of orderings")
            orderings = orderings.to_numpy(object) if lists is None else orderings.iloc[:, lists]
        index = {} if items is None else _positions(distinct_names(items, "item"))
        ranked, tied, depths = [], [], []
        for row, ordering in enumerate(_listed(orderings, "orderings"), start=1):
            try:
                names, own_ties = _flattened(ordering)
                if items is not None and (unknown := [n for n in names if n not in index]):
                    raise InputError(
                        f"{abbreviated_list(map(repr, unknown))} is not among the declared items"
                    )
            except InputError as error:
                raise InputError(f"ordering {row}: {error}") from None
            ranked += [index.setdefault(name, len(index)) for name in names]
            tied += own_ties
            depths.append(len(names))
        arrays = np.array(ranked), np.array(depths), len(index), np.array(tied)
        return by_assessor(pack(*arrays, unranked == "absent"), list(index), assessors)

    @classmethod
    def from_scores(
        cls,
        frame: pd.DataFrame | Floats,
        top: int | None = None,
        seed: int = 0,
        unranked: str = "below",
    ) -> "Rankings":
        """Rank each row's scores, larger first, and keep the `top` best.

        Equal scores are ordered at random from `seed`. Printing the rankings says how many were,
        and long runs of them get a warning. A missing score is unranked, so a row with fewer than
        `top` scores gives a shorter ranking.
        """
        check_reading(unranked, top)
        try:
            frame = pd.DataFrame(as_pandas(frame))
            scores = frame.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"scores must be a table of numbers: {error}") from None
        n_items = scores.shape[1]
        top = top or n_items
        if top > n_items:
            raise InputError(f"top is {top}, but there are only {n_items} items")
        depths = np.minimum((~np.isnan(scores)).sum(axis=1), top)
        if (depths == 0).any():
            raise InputError(f"assessor {abbreviated_list(frame.index[depths == 0])} has no score")
        seed = whole_number("seed", seed, 0)
        ordered = order_rows(known_scores(scores), n_items, top, seed, range(len(scores)))
        if ordered.is_noisy:
            logger.warning(
                f"{ordered.noise_in_words} To keep them as ties, use pllbm.read_rankings with "
                "form='scores'. For counts of cells, use pllbm.rank_expression."
            )
        arrays = pack(ordered.ranked, depths, n_items, absent=unranked == "absent")
        return cls(arrays, frame.columns, frame.index, Origin([], {}, ordered.shuffled))

    @property
    def unranked(self) -> str:
        """Whether an item that an assessor left out ranks "below" the others, or was "absent"."""
        return UNRANKED[self._packed.absent]

    @property
    def ranked_by(self) -> list[Name]:
        """The name of the assessor who gave each of `orderings()`."""
        return [self.assessors[at] for at in ranking_assessors(self._packed)[given_order(self)]]

    @property
    def left_out(self) -> pd.DataFrame:
        """The file's columns that hold no rankings, by assessor, to serve as a report's labels.

        They may be personal, so a stored fit does not keep them.
        """
        table = pd.DataFrame(index=range(len(self))) if self._left_out is None else self._left_out
        return table.set_axis(pd.Index(self.assessors, name="assessor"))

    def orderings(self) -> list[list[Any]]:
        """A list of item names for each ranking, best first. A set in a list is a tie."""
        arrays, rows = self._packed, []
        order = given_order(self)
        for first, end in zip(arrays.starts[:-1][order], arrays.starts[1:][order], strict=True):
            names = [self.items[item] for item in arrays.ranked[first:end].tolist()]
            if arrays.tied[first:end].any():
                places = np.split(
                    np.array(names, object), np.flatnonzero(~arrays.tied[first:end])[1:]
                )
                rows.append([set(place) if len(place) > 1 else place[0] for place in places])
            else:
                rows.append(list(names))
        return rows

    def to_frame(self) -> pd.DataFrame:
        """Ranks from 1, rankings by items. A tie shares its mean rank, and unranked is NaN."""
        ranks = np.full((self._packed.n_rankings, len(self.items)), np.nan)
        ranks[position_rankings(self._packed), self._packed.ranked] = midranks(self._packed)
        index = pd.Index(self.ranked_by, name="assessor")
        return pd.DataFrame(ranks[given_order(self)], index, self.items)

    def __len__(self) -> int:
        return len(self.assessors)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Rankings)
            and _of_rankings(self).digest() == _of_rankings(other).digest()
        )

    def __repr__(self) -> str:
        return f"<Rankings: {describe(self)}>"

    def __str__(self) -> str:
        lines = account(self._packed, self.items, self.assessors, self._origin.shuffled)
        return "\n".join([*self._origin.notes, *map(wording(self), lines)])


def by_assessor(
    each: PackedRankings,
    items: Iterable[Any],
    ranked_by: Iterable[Any] | None,
    origin: Origin | None = None,
    *,
    left_out: pd.DataFrame | None = None,
    lines: Lines | None = None,
) -> Rankings:
    """Rankings that were packed one to an assessor, gathered by who gave each.

    `left_out` and `lines` have a row for each ranking. A column that varies for an assessor goes.
    """
    if ranked_by is None:
        return Rankings(each, items, None, origin, left_out=left_out, lines=lines)
    names = [_name(value, "assessor") for value in _listed(ranked_by, "the assessors")]
    if len(names) != each.n_rankings:
        raise InputError(f"{len(names)} assessor names for {each.n_rankings} rankings")
    if len(set(names)) == len(names):
        return Rankings(each, items, names, origin, left_out=left_out, lines=lines)
    owners, distinct = pd.factorize(np.array(names, object))
    places = np.argsort(owners, kind="stable")
    gathered = take_rankings(each, places, np.bincount(owners))
    if left_out is not None:
        of_assessors = left_out.groupby(owners)
        left_out = of_assessors.first().loc[:, (of_assessors.nunique() <= 1).all()]
    lines = lines and lines._replace(numbers=lines.numbers[places[gathered.firsts[:-1]]])
    order = np.argsort(places) if np.any(np.diff(owners) < 0) else None
    return Rankings(gathered, items, distinct, origin, left_out=left_out, order=order, lines=lines)


def given_order(data: Rankings) -> Ints | slice:
    """Where each ranking, in the order in which they were given, stands among the packed ones."""
    return slice(None) if data._order is None else data._order


def place_of(data: Rankings, assessor: int) -> str:
    """Where an assessor first appears, for a message: the line of a file, or else the ordering."""
    if data._lines:
        return f"{data._lines.source} {data._lines.numbers[assessor]}"
    return f"ordering {data.ranked_by.index(data.assessors[assessor]) + 1}"


def check_is_rankings(data: object) -> None:
    if not isinstance(data, Rankings):
        raise InputError(
            f"data must be Rankings, not {type(data).__name__}: see pllbm.read_rankings, "
            "Rankings.from_orderings and Rankings.from_scores"
        )


def check_reading(unranked: str, top: int | None) -> None:
    check_choice("unranked", unranked, UNRANKED)
    if top is not None and whole_number("top", top, 1) and unranked == "absent":
        raise InputError("top needs unranked='below', as the items cut off were seen")


def origin(data: Rankings) -> Origin:
    return data._origin


def packed(data: Rankings) -> PackedRankings:
    return data._packed


def covariates(data: Rankings) -> dict[str, Covariates]:
    """The covariates of the "assessors" and of the "items". Only a fit's own data have any."""
    return dict(zip(Designs._fields, data._covariates, strict=True))


def designs(data: Rankings) -> Designs:
    return Designs(*(of_margin.design for of_margin in data._covariates))


def with_covariates(
    data: Rankings, of_assessors: Covariates | None = None, of_items: Covariates | None = None
) -> Rankings:
    """The same rankings with these covariates, in place of any that they had."""
    given = of_assessors or Covariates.none(len(data)), of_items or Covariates.none(len(data.items))
    if any(of_margin.codings for of_margin in (*given, *data._covariates)):
        data = copy(data)
        data._covariates = given
    return data


def digest(data: Rankings) -> str:
    """A SHA-256 of all that a model sees. Stored fits hold it, so it must never change."""
    total = _of_rankings(data)
    for margin, (codings, design) in covariates(data).items():
        if codings:
            total.update(json.dumps([margin, codings]).encode() + design.astype("<f8").tobytes())
    return str(total.hexdigest())


def _of_rankings(data: Rankings) -> Any:
    total = hashlib.sha256(json.dumps([data.items, data.assessors]).encode())
    total.update(packed(data).starts.astype("<i8").tobytes())
    total.update(packed(data).ranked.astype("<u4").tobytes())
    total.update(packed(data).tied.tobytes() + b"absent" * packed(data).absent)
    total.update(packed(data).firsts.astype("<i8").tobytes() * packed(data).has_several)
    return total


def wording(data: Rankings, shown: Iterable[Any] = ()) -> Callable[[str], str]:
    """What puts text in the data's own words: samples and genes, if they are of expression.

    No name may change, so the words stay if a name, or any that is `shown` beside them, has one.
    """
    names = chain(data.items, data.assessors, shown)
    if data._origin.preparation is None or has_general_words("\n".join(map(str, names))):
        return str
    return of_expression


def describe(data: Rankings) -> str:
    return describe_size(packed(data))


def _positions(names: list[Name]) -> dict[Name, int]:
    return {name: position for position, name in enumerate(names)}


def _listed(values: Any, what: str) -> list[Any]:
    # Each of these can be iterated, but would give letters, keys or an arbitrary order.
    misleading = isinstance(values, str | bytes | Mapping | Set | pd.DataFrame)
    if misleading or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {type(values).__name__}")
    return list(values)


def _flattened(ordering: Any) -> tuple[list[Name], list[bool]]:
    """The names, and whether each ties with the one before."""
    places = _listed(ordering, "the items")
    while places and pd.api.types.is_scalar(places[-1]) and pd.isna(places[-1]):
        places.pop()
    groups = [sorted(place, key=str) if isinstance(place, _TIES) else [place] for place in places]
    if not (names := distinct_names([name for group in groups for name in group], "item")):
        raise InputError("it ranks no item")
    return names, [at > 0 for group in groups for at in range(len(group))]


def _name(value: Any, kind: str) -> Name:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Integral) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    raise InputError(f"an {kind} name must be text or a whole number, not {value!r}")


def distinct_names(values: Any, kind: str) -> list[Name]:
    names = [_name(value, kind) for value in _listed(values, f"the {kind}s")]
    if len(set(names)) < len(names):
        repeated = [repr(name) for name, count in Counter(names).items() if count > 1]
        raise InputError(f"{kind} {abbreviated_list(repeated)} appears more than once")
    return names
