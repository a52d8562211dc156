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
    box: list[float],
    reword: Callable[[str], str],
) -> dict[str, Any]:
    of_assessors = [
        Column(reword("Assessor"), assessors["assessor"].astype(str).tolist()),
        Column("Cluster", assessors["cluster"].tolist(), "cluster"),
        *_names(assessors, "cluster"),
        Column("Support", assessors["support"].round(2).tolist(), "share"),
        *(Column(column.name, column.cells()) for column in labels),
    ]
    of_items = [
        Column(reword("Item"), items["item"].astype(str).tolist()),
        Column("Block", items["block"].tolist()),
        *_names(items, "block"),
        Column("Support", items["support"].round(2).tolist(), "share"),
        *_extreme_clusters(shown),
    ]
    return {
        "tables": {"assessors": of_assessors, "items": of_items},
        "map": _map(shown) | {"box": box},
    }


def _names(table: pd.DataFrame, group: str) -> list[Column]:
    """The column of the user's names for the groups, if they were held."""
    if f"{group}_name" not in table:
        return []
    names = [None if pd.isna(name) else str(name) for name in table[f"{group}_name"]]
    return [Column(f"{group.title()}'s name", names)]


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
