"""What a set of rankings holds, in words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pllbm.data.packed import PackedRankings, position_assessors
from pllbm.system.phrases import pluralised

_SHOWN = 12


class Origin(NamedTuple):
    notes: list[str]  # how the source was read
    sha256: dict[str, str]  # of each file


def describe_size(data: PackedRankings) -> str:
    depths = np.diff(data.starts)
    least, most = depths.min(), depths.max()
    depth = f"{most:,}" if least == most else f"{least:,} to {most:,}"
    return f"{pluralised(len(depths), 'assessor')}, {data.n_items:,} items, depth {depth}"


def account(
    data: PackedRankings, items: Sequence[object], assessors: Sequence[object]
) -> list[str]:
    n_tied = len(np.unique(position_assessors(data)[data.tied])) if len(data.tied) else 0
    ties = f"ties in {pluralised(n_tied, 'ranking')}" if n_tied else "no ties"
    unused = data.n_items - len(np.flatnonzero(np.bincount(data.ranked)))
    nobody = f" Nobody ranks {pluralised(unused, 'item')}." if unused else ""
    meaning = "was absent: the assessor never saw it" if data.absent else "ranks below the others"
    first = str(items[data.ranked[0]])
    for at in range(1, min(data.starts[1], _SHOWN)):
        first += f" {'=' if len(data.tied) and data.tied[at] else '>'} {items[data.ranked[at]]}"
    first += " ..." if data.starts[1] > _SHOWN else ""
    return [
        f"{describe_size(data)}, {ties}.{nobody}",
        f"An unranked item {meaning}.",
        f"The first ranking, of assessor {assessors[0]}: {first}",
    ]
