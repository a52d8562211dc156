"""The lines that the summaries of a fit and of an ensemble share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pllbm.numerics.arrays import Mask
from pllbm.system.phrases import pluralised

CLUSTERS_SHOWN, ITEMS_SHOWN, _DEPARTURES_SHOWN = 10, 6, 4


def variation_in_words(content: dict[str, Any]) -> list[str]:
    """A line on how items depart from their blocks, or none for a block model."""
    words = (
        "The blocks explain {blocks:.0%} of the variation in the items' log-strengths. Items "
        "depart from their block: {shared:.0%} is the same in every cluster, and {local:.0%} "
        "differs by cluster."
    )
    return [words.format(**content["variation"])] if content["variation"] else []


def departures_in_words(departures: pd.DataFrame, cluster: int, most: int) -> str:
    rows = departures[departures["cluster"] == cluster].head(most).itertuples()
    return ", ".join(f"{row.item} (x{float(f'{row.ratio_to_block:.2g}'):g})" for row in rows)


def cluster_title(rows: pd.DataFrame) -> str:
    """The heading for a cluster's rows of a table, with its name if it was held."""
    name = rows["cluster_name"].iloc[0] if "cluster_name" in rows else None
    return f"Cluster {rows['cluster'].iloc[0]}" + ("" if pd.isna(name) else f": {name}")


def clusters_in_words(
    sizes: list[int],
    consensus: pd.DataFrame,
    departures: pd.DataFrame,
    markers: pd.DataFrame | None,
) -> list[str]:
    """A line for each large cluster. Given `markers`, it lists those in place of its best items."""
    lines = []
    for cluster, size in enumerate(sizes[:CLUSTERS_SHOWN], start=1):
        rows = consensus[consensus["cluster"] == cluster]
        title, items = cluster_title(rows), in_order(rows["item"], rows["worth"], ITEMS_SHOWN)
        about = f"best first: {items}"
        if markers is not None and len(sizes) > 1:
            about = f"markers: {markers_in_words(markers, cluster, ITEMS_SHOWN) or 'none is sure'}"
        lines.append(f"  {title} ({pluralised(size, 'assessor')}), {about}")
        if furthest := departures_in_words(departures, cluster, _DEPARTURES_SHOWN):
            lines.append(f"    Furthest from their blocks: {furthest}")
    if len(sizes) > CLUSTERS_SHOWN:
        lines.append(f"  And {pluralised(len(sizes) - CLUSTERS_SHOWN, 'smaller cluster')}.")
    return lines


def in_order(items: Iterable[Any], worths: Iterable[float], most: int = 5) -> str:
    """The first items, with = between those of equal worth. It counts any equal ones beyond."""
    names, equal = list(map(str, items)), equal_to_the_last(worths)
    words = "".join(
        f"{' = ' if same else ', '}{name}" for name, same in zip(names[:most], equal, strict=False)
    )
    n_equal = n_equal_beyond(equal, most)
    n_more = len(names[most:]) - n_equal
    return (
        words[2:]
        + f" = {pluralised(n_equal, 'other')}" * (n_equal > 0)
        + f"{',' * (n_equal > 0)} and {n_more:,} more" * (n_more > 0)
    )


def equal_to_the_last(values: Iterable[float]) -> Mask:
    """Whether each value equals the one before, as those of items that always share a block do."""
    row = np.fromiter(values, float)
    return np.append(False, np.isclose(row[1:], row[:-1], rtol=1e-9, atol=0))[: len(row)]


def n_equal_beyond(equal: Mask, count: int) -> int:
    """How many values after the first `count` equal the last of those, by `equal_to_the_last`."""
    return int(np.cumprod(equal[count:]).sum())


def markers_in_words(markers: pd.DataFrame, cluster: int, most: int) -> str:
    rows = markers[(markers["cluster"] == cluster) & markers["marker"]]
    return in_order(rows["item"], rows["log_ratio"], most)
