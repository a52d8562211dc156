"""The first screen's plain sentences: what was found, and how far to trust it."""

from typing import Any

import pandas as pd
from scipy.special import bdtrc

from pllbm.bootstrap.trees.branches import STABLE_SUPPORT
from pllbm.data.rankings import Rankings, packed
from pllbm.diagnostics.pooling import advice_to_replicate
from pllbm.diagnostics.recovery import ari
from pllbm.draws.wording import equal_to_the_last, in_order, n_equal_beyond
from pllbm.model.models import MODELS
from pllbm.numerics.arrays import Ints
from pllbm.posterior.wording import arbitrary_in_words, null_in_words
from pllbm.report.branches import Branch, Contrast
from pllbm.report.make_up import Classes, Numbers
from pllbm.system.phrases import pluralised

_CHANCE, _LEAST_OUTSIDE = 0.003, 0.25
_STATISTICS = {
    "mean rank": "the items' mean ranks",
    "first places": "the shares of first places",
    "agreement": "how much assessors agree",
}


def groups_of_fit(content: dict[str, Any]) -> str:
    """What a fit found, or was told, of each margin."""
    found = [
        _margin_of_fit(content, "assessor", "cluster"),
        _margin_of_fit(content, "item", "block"),
    ]
    if content["blocks"]["estimate"] > 1 and (shares := content["variation"]):
        found.append(f"Blocks explain {shares['blocks']:.0%} of how items differ.")
    elif "factors" in content and content["blocks"]["estimate"] > 1:
        found.append("Those of one group still differ by degrees.")
    return " ".join(filter(None, [*null_in_words(content), *found]))


def _margin_of_fit(content: dict[str, Any], entity: str, group: str) -> str:
    found, size = content[f"{group}s"], content["data"][f"{entity}s"]
    entities, groups = pluralised(size, entity), pluralised(found["estimate"], group)
    if found["estimate"] != found["proposed"]:
        return f"As asked, the {entities} are cut into {groups}."
    if found["estimate"] == size > 1 and group == "block":
        assumed = "" if found["inferred"] else ", as the model assumes"
        return f"Each of the {entities} has a strength of its own{assumed}."
    if not found["inferred"]:
        return f"The model assumes that the {entities} form {groups}."
    if found["estimate"] == 1:
        return ""
    if group == "cluster" and content["overlap"]:
        return f"At best, the {entities} can be put into {groups}."
    is_equal = group == "block" and not MODELS[content["model"]].family.items_vary
    return f"The {entities} fall into {groups}{' of equal strength' * is_equal}."


def assumptions(data: Rankings, options: dict[str, Any]) -> str:
    """What the result takes for granted, beyond its model."""
    arrays, assumed = packed(data), []
    if len(arrays.ranked) < arrays.n_rankings * arrays.n_items:
        meaning = "was not seen" if arrays.absent else "is worse than those listed"
        assumed.append(f"an item that a ranking leaves out {meaning}")
    family = MODELS[options["model"]].family
    if family.shapes and "shape" not in family.unused_options and options["shape"] != "learn":
        assumed.append(
            f"strengths are about as spread as a prior of shape {options['shape']:g} has them"
        )
    return f"It assumes that {', and that '.join(assumed)}." if assumed else ""


def misfit_in_words(check: pd.DataFrame) -> list[str]:
    """A caution if the data miss the 90% intervals more often, or by more, than by chance."""
    kinds = check.groupby("statistic")["inside"]
    outside, size = kinds.size() - kinds.sum(), kinds.size()
    has_failed = (bdtrc(outside - 1, size, 0.1) < _CHANCE) & (outside > _LEAST_OUTSIDE * size)
    # Missing clusters show in only a few percentiles of the agreement.
    rows = check[(check["statistic"] == "agreement") & (check["high"] > check["low"])]
    if (abs(rows["observed"] - rows["median"]) > rows["high"] - rows["low"]).any():
        has_failed["agreement"] = True
    missed = " or ".join(_STATISTICS[name] for name in size.index[has_failed])
    words = (
        f"The model does not fit well: rankings drawn from it do not match the data in {missed}."
    )
    return [words] if missed else []


def trust_in_fit(content: dict[str, Any], every_chain: list[bool]) -> str:
    margins = {"assessors": content["clusters"], "items": content["blocks"]}
    if arbitrary := [margin for margin, groups in margins.items() if groups["arbitrary"]]:
        return " ".join([*arbitrary_in_words(arbitrary), "It is no evidence of so many groups."])
    found = f"Every chain is sure of {sum(every_chain):,} of the {len(every_chain):,} clusters. "
    found = found if len(every_chain) > 1 else ""
    if content["verdict"] == "disagree":
        return (
            f"The chains disagree, so another run may give other groups. {found}"
            + advice_to_replicate()
        )
    if content["verdict"] == "agree":
        return (
            f"The chains agree, so another run should give the same answer. {found}"
            "Whether new assessors would is for an ensemble to say."
        )
    return "It is not known whether another run would give the same groups. Run two long chains."


def main_division(root: Branch) -> str:
    if root.cluster:
        return ""
    sides = [
        pluralised(branch.size, "assessor")
        + (" who favour " if branch.favoured else "")
        + _favoured(branch.favoured)
        for branch in root.children
    ]
    unstable = [f"{branch.size:,}" for branch in root.children if branch.support < STABLE_SUPPORT]
    doubt = f" The side of {unstable[0]} is not stable." if unstable else ""
    doubt = " Neither side is stable." if len(unstable) > 1 else doubt
    return f"The main division is between {sides[0]}, and {sides[1]}.{doubt}"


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
