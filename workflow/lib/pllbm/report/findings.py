"""The first screen's plain sentences: what was found, and how far to trust it."""

from typing import Any

import pandas as pd

from pllbm.diagnostics.pooling import ENSEMBLE_ADVICE
from pllbm.diagnostics.recovery import ari
from pllbm.draws.wording import equal_to_the_last, in_order, n_equal_beyond
from pllbm.numerics.arrays import Ints
from pllbm.posterior.wording import arbitrary_in_words
from pllbm.report.branches import Branch, Contrast
from pllbm.report.make_up import Classes, Numbers
from pllbm.system.phrases import pluralised


def groups_of_fit(content: dict[str, Any]) -> str:
    clusters, blocks = content["clusters"]["estimate"], content["blocks"]["estimate"]
    assessors, items = content["data"]["assessors"], content["data"]["items"]
    first = f"The {assessors:,} assessors fall into {pluralised(clusters, 'cluster')}"
    if clusters != content["clusters"]["proposed"]:
        first = f"As asked, the{first.removeprefix('The')}".replace("fall into", "are cut into")
    elif content["overlap"]:
        first = f"With those that overlap joined, the{first.removeprefix('The')}"
    if blocks != content["blocks"]["proposed"]:
        return f"{first}. As asked, the {items:,} items are cut into {pluralised(blocks, 'block')}."
    if blocks == items:
        return f"{first}, and each of the {items:,} items has a strength of its own."
    both = f"{first}, and the {items:,} items into {pluralised(blocks, 'block')}"
    if shares := content["variation"]:
        return (
            f"{both} of like strength. Blocks explain {shares['blocks']:.0%} of how items differ."
        )
    if "factors" in content:
        return f"{both}. Those of one group still differ by degrees."
    return f"{both} of equal strength."


def trust_in_fit(content: dict[str, Any], every_chain: list[bool]) -> str:
    margins = {"assessors": content["clusters"], "items": content["blocks"]}
    if arbitrary := [margin for margin, groups in margins.items() if groups["arbitrary"]]:
        return " ".join([*arbitrary_in_words(arbitrary), "It is no evidence of so many groups."])
    found = f"Every chain is sure of {sum(every_chain):,} of the {len(every_chain):,} clusters. "
    found = found if len(every_chain) > 1 else ""
    if content["verdict"] == "disagree":
        return (
            f"The chains disagree, so another run may give other groups. {found}{ENSEMBLE_ADVICE}"
        )
    if content["verdict"] == "agree":
        return (
            f"The chains agree, so another run should give the same answer. {found}"
            "Whether new assessors would is for an ensemble to say."
        )
    return "It is not known whether another run would give the same groups. Run two long chains."


def main_division(root: Branch, worths: pd.DataFrame) -> str:
    if root.cluster:
        return f"Their order of the items is {in_order(worths['item'], worths['mean'])}."
    sides = [
        pluralised(branch.size, "assessor")
        + (" who favour " if branch.higher else "")
        + _favoured(branch.higher)
        for branch in root.children
    ]
    return f"The main division is between {sides[0]}, and {sides[1]}."


def _favoured(higher: list[Contrast]) -> str:
    """The first three items, and how many others equal the last of them."""
    names = [one.item for one in higher] + [""] * sum(one.n_equal for one in higher)
    ratios = [one.ratio for one in higher] + [
        one.ratio for one in higher for _ in range(one.n_equal)
    ]
    n_kept = 3 + n_equal_beyond(equal_to_the_last(ratios), 3)
    return in_order(names[:n_kept], ratios[:n_kept], 3)


def nearest_label(clusters: Ints, labels: list[Classes | Numbers]) -> list[tuple[Classes, float]]:
    """The column of classes that is nearest to the clusters, with its ARI, if most have one."""
    matches = [
        (column, ari(clusters[is_known], column.codes[is_known]))
        for column in labels
        if isinstance(column, Classes) and len(column.classes) > 1
        if (is_known := column.codes >= 0).mean() > 0.5
    ]
    return sorted(matches, key=lambda match: -match[1])[:1]


def match_in_words(label: Classes, index: float) -> str:
    return (
        f"Against the column {label.name}, the clusters have an adjusted Rand index of "
        f"{index:.2f}, where 1 is perfect and 0 is chance."
    )
