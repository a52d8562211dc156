"""Top-m rankings of named items by named assessors."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pllbm.arrays import Floats, Ints
from pllbm.errors import InputError, check_choice, some, whole_number

Name = str | int

UNRANKED = ("below",)
MOST_ASSESSORS = 10_000_000
MOST_ITEMS = 10_000_000
MOST_POSITIONS = 500_000_000


class Packed(NamedTuple):
    """Rankings for kernels: assessor l ranked `ranked[starts[l]:starts[l + 1]]`, best first."""

    ranked: Ints
    starts: Ints
    n_items: int


def pack(ranked: Ints, depths: Ints, n_items: int) -> Packed:
    starts = np.concatenate([[0], np.cumsum(depths)])
    return Packed(ranked.astype(np.uint32).ravel(), starts.astype(np.int64), int(n_items))


class Rankings:
    """Each assessor's best items in order. The items that an assessor left out rank below them.

    Build one with `from_orderings`, `from_scores` or `pllbm.read_rankings`.
    """

    def __init__(self, packed: Packed, items: Iterable[Any], assessors: Iterable[Any] | None):
        n_assessors = len(packed.starts) - 1
        if assessors is None:
            assessors = map(str, range(1, n_assessors + 1))
        self._packed = packed
        self.items = _distinct_names(items, "item")
        self.assessors = _distinct_names(assessors, "assessor")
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
        """One list of item names for each assessor, best first. Depths may differ.

        `items` declares every item, with those that nobody ranked. Without it the items are the
        ranked ones, in order of first appearance.
        """
        check_choice("unranked", unranked, UNRANKED)
        index = {} if items is None else _positions(_distinct_names(items, "item"))
        ranked, depths = [], []
        for row, ordering in enumerate(_listed(orderings, "orderings"), start=1):
            try:
                names = _distinct_names(ordering, "item")
                if not names:
                    raise InputError("it ranks no item")
                if items is not None and (unknown := [n for n in names if n not in index]):
                    raise InputError(f"{some(map(repr, unknown))} is not among the declared items")
            except InputError as error:
                raise InputError(f"ordering {row}: {error}") from None
            ranked += [index.setdefault(name, len(index)) for name in names]
            depths.append(len(names))
        return cls(pack(np.array(ranked), np.array(depths), len(index)), list(index), assessors)

    @classmethod
    def from_scores(
        cls, frame: pd.DataFrame | Floats, top: int | None = None, seed: int = 0
    ) -> "Rankings":
        """Rank each row's scores, larger first, and keep the `top` best.

        Equal scores are ordered at random from `seed`. A missing score ranks below all others,
        so a row with fewer than `top` scores gives a shorter ranking.
        """
        try:
            frame = pd.DataFrame(frame)
            scores = frame.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"scores must be a table of numbers: {error}") from None
        n_items = scores.shape[1]
        top = n_items if top is None else whole_number("top", top, 1)
        if top > n_items:
            raise InputError(f"top is {top}, but there are only {n_items} items")
        depths = np.minimum((~np.isnan(scores)).sum(axis=1), top)
        if (depths == 0).any():
            raise InputError(f"assessor {some(frame.index[depths == 0])} has no score")
        rng = np.random.default_rng(whole_number("seed", seed, 0))
        ranked = [np.empty(0, int)]
        for row, depth in zip(scores, depths, strict=True):
            ranked.append(np.lexsort((rng.random(n_items), -row))[:depth].copy())
        return cls(pack(np.concatenate(ranked), depths, n_items), frame.columns, frame.index)

    def orderings(self) -> list[list[Name]]:
        """A list of item names for each assessor, best first."""
        rows = np.split(self._packed.ranked, self._packed.starts[1:-1])
        return [[self.items[item] for item in row.tolist()] for row in rows]

    def __len__(self) -> int:
        return len(self.assessors)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rankings) and digest(self) == digest(other)

    def __repr__(self) -> str:
        return f"<Rankings: {describe(self)}>"


def packed(data: Rankings) -> Packed:
    return data._packed


def digest(data: Rankings) -> str:
    """A SHA-256 of the names and the rankings. Stored fits hold it, so it must never change."""
    total = hashlib.sha256(json.dumps([data.items, data.assessors]).encode())
    total.update(packed(data).starts.astype("<i8").tobytes())
    total.update(packed(data).ranked.astype("<u4").tobytes())
    return total.hexdigest()


def describe(data: Rankings) -> str:
    depths = np.diff(packed(data).starts)
    least, most = depths.min(), depths.max()
    depth = f"{most:,}" if least == most else f"{least:,} to {most:,}"
    return f"{len(data):,} assessors, {len(data.items):,} items, depth {depth}"


def _positions(names: list[Name]) -> dict[Name, int]:
    return {name: position for position, name in enumerate(names)}


def _listed(values: Any, what: str) -> list[Any]:
    # Each of these can be iterated, but would give letters, keys or an arbitrary order.
    misleading = isinstance(values, str | bytes | Mapping | Set | pd.DataFrame)
    if misleading or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {type(values).__name__}")
    return list(values)


def _name(value: Any, kind: str) -> Name:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Set | list):
        raise InputError(f"{value!r} is a tie, and the model needs a strict order")
    raise InputError(f"an {kind} name must be text or a whole number, not {value!r}")


def _distinct_names(values: Any, kind: str) -> list[Name]:
    names = [_name(value, kind) for value in _listed(values, f"the {kind}s")]
    if len(set(names)) < len(names):
        repeated = [repr(name) for name, count in Counter(names).items() if count > 1]
        raise InputError(f"{kind} {some(repeated)} appears more than once")
    return names
