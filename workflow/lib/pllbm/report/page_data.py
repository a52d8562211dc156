"""What the page's script needs: the map's cells, and a row for every assessor and item."""

from base64 import b64encode
from typing import Any

import numpy as np
import pandas as pd

from pllbm.plots.tree_map import map_box
from pllbm.report.make_up import Classes, Numbers
from pllbm.report.outline import Outline

# Log-strengths are sent as single bytes, in steps of this share of the largest.
_LEVELS = 127


def page_data(
    shown: Outline, assessors: pd.DataFrame, items: pd.DataFrame, labels: list[Classes | Numbers]
) -> dict[str, Any]:
    tables = {
        "assessors": {
            "Assessor": assessors["assessor"].astype(str).tolist(),
            "Cluster": assessors["cluster"].tolist(),
            "Support": assessors["support"].round(2).tolist(),
        }.items(),
        "items": {
            "Item": items["item"].astype(str).tolist(),
            "Block": items["block"].tolist(),
            "Support": items["support"].round(2).tolist(),
            **_extreme_clusters(shown),
        }.items(),
    }
    columns = {name: list(table) for name, table in tables.items()}
    columns["assessors"] += [(column.name, column.cells()) for column in labels]
    return {"tables": columns, "map": _map(shown)}


def _extreme_clusters(shown: Outline) -> dict[str, list[int]]:
    if shown.clusters.max() == 1:
        return {}
    counts = pd.crosstab(shown.clusters, shown.assessors.leaves).to_numpy()
    means = counts / counts.sum(axis=1, keepdims=True) @ shown.log_strengths
    return {
        "Strongest in cluster": (means.argmax(axis=0) + 1).tolist(),
        "Weakest in cluster": (means.argmin(axis=0) + 1).tolist(),
    }


def _map(shown: Outline) -> dict[str, Any]:
    order, columns = shown.assessors.order(), shown.items.order()
    firsts = np.flatnonzero(np.diff(shown.assessors.leaves[order], prepend=-1))
    cells = shown.log_strengths[shown.assessors.leaves[order[firsts]]][:, columns]
    step = float(np.abs(cells).max()) / _LEVELS or 1.0
    return {
        "box": map_box(len(columns)),
        "rowEnds": [*firsts[1:].tolist(), len(order)],
        "rowClusters": shown.clusters[order[firsts]].tolist(),
        "columnItems": columns.tolist(),
        "step": step,
        "cells": b64encode(np.round(cells / step).astype(np.int8).tobytes()).decode(),
    }
