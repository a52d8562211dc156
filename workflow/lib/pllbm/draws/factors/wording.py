"""The lines that a summary of the factor model adds."""

from typing import Any

import pandas as pd

from pllbm.sampler.factor.dimension import MOST_CHOSEN, fewest_factors
from pllbm.system.phrases import abbreviated_list, pluralised

_EFFECTS_SHOWN, _ITEMS_SHOWN = 8, 4


def choice_in_words(n_factors: int, is_given: bool, n_items: int, n_held: int) -> str:
    """How many factors there are, and why. `n_held` is 1 unless the clusters are held."""
    count = f"Factors: {n_factors}"
    if is_given:
        return f"{count}, as asked." + " This is plain regression, with no clusters." * (
            n_factors == 0
        )
    if n_factors == 0:
        return (
            f"{count}. The assessors differ no more than they would by chance, if all had the same "
            "taste but for any covariates. So there are no clusters."
        )
    if n_factors == fewest_factors(n_held, n_items):
        return f"{count}, so that the {n_held:,} clusters that you hold are free to differ."
    found = (
        f"{count}. The assessors differ in {pluralised(n_factors, 'direction')} more than by chance"
    )
    if n_factors == MOST_CHOSEN:
        return f"{found}, and no more are tried unless you set factors. More may predict better."
    if n_factors == n_items - 1:
        return f"{found}, which is all that {n_items} items have."
    return f"{found}, and in the next no more than assessors of one taste would."


def effects_in_words(effects: pd.DataFrame) -> list[str]:
    """A line for each covariate, of the effects whose 95% intervals leave out zero."""
    lines = []
    for name, rows in effects.groupby("covariate", sort=False):
        if rows["item"].isna().all():
            words = "{mean:.3g} (95% interval {lower:.3g} to {upper:.3g})".format(**rows.iloc[0])
        else:
            clear = rows[rows["lower"] * rows["upper"] > 0].sort_values("mean", ascending=False)
            sides = {
                "favours": clear[clear["mean"] > 0],
                "counts against": clear[clear["mean"] < 0][::-1],
            }
            listed = [
                f"{verb} {abbreviated_list(of['item'], _ITEMS_SHOWN)}"
                for verb, of in sides.items()
                if len(of)
            ]
            words = "; ".join(listed) or "no item's 95% interval leaves out zero"
        lines.append(f"  Effect of {name}: {words}")
    rest = len(lines) - _EFFECTS_SHOWN
    return lines[:_EFFECTS_SHOWN] + [f"  And {pluralised(rest, 'more effect')}."] * (rest > 0)


def factors_in_words(content: dict[str, Any]) -> list[str]:
    """The lines on the factors and the covariates, or none for another model."""
    if not (found := content.get("factors")):
        return []
    listed = [
        f"Covariates of the {margin}: {abbreviated_list(names, _EFFECTS_SHOWN)}."
        for margin, names in found["covariates"].items()
        if names
    ]
    return [found["choice"], *listed, *found["effects"]]
