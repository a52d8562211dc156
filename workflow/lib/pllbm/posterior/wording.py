"""A fit's summary in a few lines."""

from typing import Any

import pandas as pd

from pllbm.draws.factors.wording import factors_in_words
from pllbm.draws.wording import CLUSTERS_SHOWN, ITEMS_SHOWN, in_order, variation_in_words
from pllbm.model.models import MODELS
from pllbm.posterior.alignment import Alignment
from pllbm.storage.chain_file import Chain
from pllbm.system.phrases import pluralised

_JOINED = ". The estimate joins those that overlap or do not differ."
DRAWN_TIES = (
    "The traced log-likelihood is that of the rankings with each tie in the order that the chain "
    "drew for it, so compare it with no other fit's. WAIC and predictions sum over those orders."
)
OVERLAP = (
    "The clusters overlap too much to say who belongs to which. What the rankings do show are "
    "these profiles, or kinds of taste, and their shares of the assessors."
)


def in_words(content: dict[str, Any], clusters: list[str], data: str) -> str:
    lines = [f"The {content['model']} model on {data}", *profiles_in_words(content)]
    lines += (
        null_in_words(content)
        + factors_in_words(content)
        + counts_in_words(content)
        + variation_in_words(content)
    )
    lines += clusters
    return "\n".join(
        [*lines, *filter(None, [content["leader"] * (not are_all_equal(content))])]
        + fit_in_words(content)
        + content["notes"]
    )


def listed_profiles(content: dict[str, Any]) -> list[dict[str, Any]]:
    """Each profile's shares, `items` and `worths`, best first, if the clusters overlap."""
    listed: dict[int, dict[str, Any]] = {}
    for row in content["profiles"]:
        one = listed.setdefault(row["profile"], row | {"items": [], "worths": []})
        one["items"].append(row["item"])
        one["worths"].append(row["worth"])
    return list(listed.values())


def profiles_in_words(content: dict[str, Any]) -> list[str]:
    listed = listed_profiles(content)
    lines = [
        "  Profile {profile} ({share:.0%}; 90% interval {share_low:.0%} to {share_high:.0%}), "
        "best first: ".format(**one)
        + in_order(one["items"], one["worths"], ITEMS_SHOWN)
        for one in listed[:CLUSTERS_SHOWN]
    ]
    if rest := listed[CLUSTERS_SHOWN:]:
        share = sum(one["share"] for one in rest)
        lines.append(f"  And {pluralised(len(rest), 'smaller profile')} ({share:.0%} in all).")
    return [OVERLAP, *lines] if lines else []


def counts_in_words(content: dict[str, Any]) -> list[str]:
    lines = []
    for name in ("clusters", "blocks"):
        groups = content[name]
        found = (
            f" in the estimate; posterior mode {groups['mode']} (probability "
            f"{groups['posterior'][groups['mode']]:.2f})"
            + _JOINED
            * (groups["proposed"] < groups["mode"])
        )
        about = found if groups["inferred"] else ", which the model assumes"
        lines.append(f"{name.title()}: {_as_asked(groups)}{groups['proposed']}{about}")
    return lines


def are_all_equal(content: dict[str, Any]) -> bool:
    """Whether the items of a fit, or of an ensemble's members, most often have one strength."""
    usual = content["blocks"].get("mode") or content["blocks"]["in_a_member"]
    is_block_model = not MODELS[content["model"]].family.items_vary
    return is_block_model and usual == content["blocks"]["estimate"] == 1


def null_in_words(content: dict[str, Any]) -> list[str]:
    """A sentence for each margin that the model may divide, and in which it finds one group."""
    assessors, items = (content["data"][margin] for margin in ("assessors", "items"))
    apart = "differ only by degrees" if content.get("factors", {}).get("count") else "rank alike"
    sentences = {
        "clusters": f"No clusters were found: as far as these rankings show, the {assessors:,} "
        f"assessors {apart}.",
        "blocks": f"No differences were found: all {items:,} items seem equally strong."
        if are_all_equal(content)
        else f"No blocks were found: the {items:,} items do not fall into clear groups.",
    }
    return [
        words
        for name, words in sentences.items()
        if content[name]["inferred"] and content[name]["estimate"] == content[name]["proposed"] == 1
        if name == "blocks" or (assessors > 1 and not content["overlap"])
    ]


def _as_asked(groups: dict[str, Any]) -> str:
    return "" if groups["estimate"] == groups["proposed"] else f"{groups['estimate']} as asked; "


def strengths_in_words(alignment: Alignment, chains: list[Chain]) -> str:
    """Which draws the strengths come from, and the estimates that need each item's own."""
    n_exact, n_whole = alignment.n_exact, sum(len(chain.whole_draws) for chain in chains)
    groups = " and ".join(
        pluralised(int(labels.max()) + 1, group)
        for labels, group in ((alignment.w, "cluster"), (alignment.x, "block"))
    )
    note = f"Strengths come from the {n_exact:,} draws that have {groups}."
    if not alignment.is_exact:
        reason = f"Too few draws ({n_exact}) have the estimate's"
        note = (
            f"{reason if alignment.may_relabel else 'The estimate is cut into'} {groups}, so "
            "strengths are averaged over the assessors and items of each cell, in any draw."
        )
    if n_whole < sum(map(len, chains)):
        note += (
            f" The consensus, WAIC and predictions rest on the {pluralised(n_whole, 'draw')} "
            "in which each item's own strength was kept."
        )
    return note


def arbitrary_in_words(margins: list[str]) -> list[str]:
    return [
        f"The cut of the {margin} is arbitrary: it separates some that the draws keep together."
        for margin in margins
    ]


def fit_in_words(content: dict[str, Any]) -> list[str]:
    words = MODELS[content["model"]].family.shapes
    learned = [f"{value:,.3g} {words[name]}" for name, value in content["shapes"].items()]
    shapes = [f"Learned shape, as a posterior median: {', '.join(learned)}"] if learned else []
    return shapes + _waic_in_words(content)


def _waic_in_words(content: dict[str, Any]) -> list[str]:
    waic = content["waic"]
    if pd.isna(waic["waic"]):
        return ["WAIC and the gain over random rankings need more than one draw."]
    # One assessor gives no standard error.
    error = "" if pd.isna(waic["se"]) else f"SE {waic['se']:,.1f}, "
    caveat = ""
    are_apart = any(one["status"] == "failed" for one in content["partition_diagnostics"].values())
    if are_apart and len(content["chains_used"]) > 1:
        caveat = ". It may be far too low, as WAIC's penalty counts where the chains differ"
    if content.get("factors", {}).get("count"):
        caveat = ". It takes each assessor's position as known, so it overstates that for new ones"
    return [
        f"WAIC: {waic['waic']:,.1f} ({error}p_WAIC {waic['p_waic']:,.1f})",
        "Gain over random rankings: {saved:,.2f} of {random:,.2f} nats a ranking, by WAIC".format(
            **content["gain"]
        )
        + caveat,
    ]
