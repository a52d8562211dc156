"""An ensemble's summary in a few lines."""

import math
from typing import Any

import pandas as pd

from pllbm.bootstrap.options import FEWEST_MEMBERS
from pllbm.bootstrap.trees.halves import LEAST_ARI, LEAST_SIMILARITY
from pllbm.draws.factors.wording import factors_in_words
from pllbm.draws.wording import variation_in_words
from pllbm.system.phrases import pluralised

NOT_THE_POSTERIOR = "This is a bootstrap ensemble, and not the posterior of one fit."
_CHECKS = {
    "ari": (LEAST_ARI, "the cuts of the {margin} have an adjusted Rand index of {value:.2f}"),
    "in_other_half": (LEAST_SIMILARITY, "sure pairs of {margin} keep a similarity of {value:.2f}"),
}


def in_words(content: dict[str, Any], clusters: list[str], data: str) -> str:
    members = pluralised(content["members"], "member")
    lines = [f"An ensemble of {members} of the {content['model']} model on {data}"]
    lines += factors_in_words(content) + groups_in_words(content) + variation_in_words(content)
    lines += clusters
    return "\n".join(
        [
            *lines,
            *filter(None, [content["leader"]]),
            out_of_bag_in_words(content),
            *content["notes"],
        ]
    )


def groups_in_words(content: dict[str, Any]) -> list[str]:
    return [
        _margin_in_words(
            content[f"{group}s"], pluralised(content["data"][f"{entity}s"], entity), group
        )
        for entity, group in (("assessor", "cluster"), ("item", "block"))
    ]


def _margin_in_words(found: dict[str, Any], entities: str, group: str) -> str:
    groups, n_stable = pluralised(found["estimate"], group), found["stable"]
    stable = (
        "all of them stable" if n_stable == found["estimate"] else f"{n_stable:,} of them stable"
    )
    if found["estimate"] != found["proposed"]:
        is_judged = found["inferred"] and found["estimate"] > 1
        return (
            f"As asked, the {entities} are cut into {groups}{f', {stable}' if is_judged else ''}."
        )
    if not found["inferred"]:
        return f"The model holds the {entities} in {groups}."
    if found["estimate"] > 1:
        return f"The {entities} fall into {groups}, {stable}."
    if found["in_a_member"] == 1:
        return f"Most members keep the {entities} in one {group}."
    if found["stable_branches"]:
        smaller = pluralised(found["stable_branches"], "smaller group")
        return f"No division of all {entities} is stable, but the members agree on {smaller}."
    return f"No division of the {entities} is stable."


def out_of_bag_in_words(content: dict[str, Any]) -> str:
    if pd.isna(content["gain"]["saved"]):
        return "Every member drew every assessor, so none can be predicted out of bag."
    words = "Gain over random rankings, out of bag: {saved:,.2f} of {random:,.2f} nats a ranking."
    return words.format(**content["gain"])


def verdict_in_words(
    verdict: str, n_members: int, halves: dict[str, dict[str, Any]], beats_chance: bool
) -> str:
    if n_members < FEWEST_MEMBERS:
        return f"With fewer than {FEWEST_MEMBERS} members, no group is called stable. Add more."
    if not beats_chance:
        return (
            "The members are not shown to predict new assessors better than chance, "
            "so no group is called stable."
        )
    stable = "A stable group is one that at least three in four members find."
    if verdict == "unchecked":
        return f"{stable} With no cut and no sure pair, the number of members is not checked."
    passing: list[tuple[str, str]] = []
    failing: list[tuple[str, str]] = []
    for margin, check in halves.items():
        for name, (least, words) in _CHECKS.items():
            if not math.isnan(check[name]):
                # Rounded down, so that a failure never shows as the pass mark.
                said = words.format(margin=margin, value=math.floor(100 * check[name]) / 100)
                (passing if check[name] >= least else failing).append((name, said))
    faults = " and ".join(said for _, said in failing)
    if verdict == "too few":
        return (
            f"{stable} There are too few members: between two halves of them, {faults}. "
            f"Run it again with {2 * n_members} in the same folder, which fits only the new ones."
        )
    figures = [said for name, said in passing if name == "ari"] or [said for _, said in passing]
    enough = f"There are enough members: between two halves of them, {' and '.join(figures)}."
    return f"{stable} {enough}" + f" But do not rely on single pairs: {faults}." * bool(faults)
