"""What the page's script needs: the map's cells, and a row for every assessor and item."""

from base64 import b64encode
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pllbm.diagnostics.recovery import contingency
from pllbm.draws.view import Outline
from pllbm.report.make_up import Classes, Numbers

# Log-strengths are sent as single bytes, in steps of this share of the largest.
_LEVELS = 127


class Column(NamedTuple):
    heading: str
    cells: list[Any]
    role: str = ""  # a "share" is shown to two places, and a "cluster" as a link to its branch


def page_data(
    shown: Outline,
    assessors: pd.DataFrame,
    items: pd.DataFrame,
    labels: list[Classes | Numbers],
    stable: pd.DataFrame | None,
    box: list[float] | None,
    reword: Callable[[str], str],
) -> dict[str, Any]:
    """The data, given an ensemble's `stable` groups of items, and the `box` of any map."""
    groups = _groups_of_items(items, stable)
    of_assessors = [Column(reword("Assessor"), assessors["assessor"].astype(str).tolist())]
    of_assessors += _group_columns(assessors, "cluster", "cluster")
    of_assessors += [Column(column.name, column.cells()) for column in labels]
    of_items = [
        Column(reword("Item"), items["item"].astype(str).tolist()),
    ]
    of_items += _group_columns(items, "block", "")
    if stable is not None:
        found = stable.reindex(groups)
        sizes = [None if pd.isna(size) else int(size) for size in found["size"]]
        of_items.append(Column("Size of its stable group", sizes))
        of_items.append(Column("That group's support", _shares(found["support"]), "share"))
    of_items += _extreme_clusters(shown)
    return {
        "tables": {"assessors": of_assessors, "items": of_items},
        "map": box and _map(shown) | {"box": box},
        "blocks": items["block"].tolist(),
        "stable": None if stable is None else _stable(stable, items, groups),
    }


def _shares(values: pd.Series) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.round(2).tolist()]


def _groups_of_items(items: pd.DataFrame, stable: pd.DataFrame | None) -> list[int]:
    """The row in `stable` of each item's smallest stable group, or -1. The largest come first."""
    listed = [] if stable is None else stable["names"]
    smallest = {name: row for row, names in enumerate(listed) for name in names}
    return [smallest.get(name, -1) for name in items["item"]]


def _stable(stable: pd.DataFrame, items: pd.DataFrame, groups: list[int]) -> dict[str, Any]:
    places = {name: at for at, name in enumerate(items["item"])}
    members = {row: [places[name] for name in stable["names"][row]] for row in {*groups} - {-1}}
    return {"ofItem": groups, "members": members, "support": _shares(stable["support"])}


def _group_columns(table: pd.DataFrame, group: str, role: str) -> list[Column]:
    """Each one's group, any name that the user gave it, and its support, unless all are in one."""
    columns = [Column(group.title(), table[group].tolist(), role)]
    if f"{group}_name" in table:
        names = [None if pd.isna(name) else str(name) for name in table[f"{group}_name"]]
        columns.append(Column(f"{group.title()}'s name", names))
    columns.append(Column("Support there", _shares(table["support"]), "share"))
    return columns if table[group].max() > 1 else []


def _extreme_clusters(shown: Outline) -> list[Column]:
    if shown.clusters.max() == 1:
        return []
    counts = contingency(shown.clusters - 1, shown.assessors.leaves)
    means = counts / counts.sum(axis=1, keepdims=True) @ shown.log_strengths
    return [
        Column("Strongest in cluster", (means.argmax(axis=0) + 1).tolist(), "cluster"),
        Column("Weakest in cluster", (means.argmin(axis=0) + 1).tolist(), "cluster"),
    ]


def _map(shown: Outline) -> dict[str, Any]:
    order, columns = shown.assessors.order(), shown.item_order()
    firsts = np.flatnonzero(np.diff(shown.assessors.leaves[order], prepend=-1))
    cells = shown.log_strengths[shown.assessors.leaves[order[firsts]]][:, columns]
    step = float(np.abs(cells).max()) / _LEVELS or 1.0
    return {
        "rowEnds": [*firsts[1:].tolist(), len(order)],
        "rowClusters": shown.clusters[order[firsts]].tolist(),
        "columnItems": columns.tolist(),
        "step": step,
        "cells": b64encode(np.round(cells / step).astype(np.int8).tobytes()).decode(),
    }
