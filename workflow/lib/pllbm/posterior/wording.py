"""A summary in a few lines."""

from typing import Any

import pandas as pd

from pllbm.system.phrases import abbreviated_list, pluralised

_CLUSTERS_SHOWN, _ITEMS_SHOWN = 10, 6
_JOINED = ". The estimate joins those that overlap."


def in_words(content: dict[str, Any], consensus: pd.DataFrame, data: str) -> str:
    lines = [f"The {content['model']} model on {data}", *counts_in_words(content)]
    lines += clusters_in_words(content["clusters"]["sizes"], consensus)
    return "\n".join(lines + fit_in_words(content) + content["notes"])


def clusters_in_words(sizes: list[int], consensus: pd.DataFrame) -> list[str]:
    lines = []
    for cluster, size in enumerate(sizes[:_CLUSTERS_SHOWN], start=1):
        items = abbreviated_list(consensus["item"][consensus["cluster"] == cluster], _ITEMS_SHOWN)
        lines.append(f"  Cluster {cluster} ({pluralised(size, 'assessor')}), best first: {items}")
    if len(sizes) > _CLUSTERS_SHOWN:
        lines.append(f"  And {pluralised(len(sizes) - _CLUSTERS_SHOWN, 'smaller cluster')}.")
    return lines


def counts_in_words(content: dict[str, Any]) -> list[str]:
    return [
        f"{name.title()}: {groups['estimate']} in the estimate; posterior mode {groups['mode']} "
        f"(probability {groups['posterior'][groups['mode']]:.2f})"
        + (_JOINED if groups["estimate"] < groups["mode"] else "")
        for name in ("clusters", "blocks")
        for groups in [content[name]]
    ]


def fit_in_words(content: dict[str, Any]) -> list[str]:
    waic = content["waic"]
    if pd.isna(waic["waic"]):
        return ["WAIC and the gain over random rankings need more than one draw."]
    # One assessor gives no standard error.
    error = "" if pd.isna(waic["se"]) else f"SE {waic['se']:,.1f}, "
    return [
        f"WAIC: {waic['waic']:,.1f} ({error}p_WAIC {waic['p_waic']:,.1f})",
        "Gain over random rankings: {saved:,.2f} of {random:,.2f} nats a ranking, by WAIC".format(
            **content["gain"]
        ),
    ]
