"""Published values against ours, with a verdict for each."""

from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy

AGREES, DIFFERS, NOT_COMPARED = "agrees", "differs", "not compared"
_LEVEL = 0.05
_RESAMPLES = 2000


def read_published(path: Path) -> pd.DataFrame:
    """Read the published values as text, since their digits tell how they were rounded."""
    return pd.read_table(path, comment="#", dtype={"published": str}, keep_default_na=False)


def compare_simulations(published: Path, study: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    table = read_published(published)
    studies = {name: study(name) for name in table["study"].unique()}
    rows = []
    for row in table.itertuples():
        # "all" is all of the paper's settings, whatever others were run.
        listed = set(table["setting"][table["study"] == row.study]) - {"all"}
        data = studies[row.study]
        matching = data[
            sum(_is_in(data, s) for s in (listed if row.setting == "all" else [row.setting])) > 0
        ]
        judged = judge(
            matching[row.quantity].dropna().astype(float), row.statistic, row.published, row.n
        )
        rows.append(
            {"setting": row.setting, "quantity": row.quantity, "statistic": row.statistic} | judged
        )
    return pd.concat([table[["study"]], pd.DataFrame(rows)], axis=1)


def _is_in(datasets: pd.DataFrame, setting: str) -> pd.Series:
    levels = dict(pair.split("=") for pair in setting.split())
    wanted = [level if level.isalpha() else float(level) for level in levels.values()]
    return (datasets[list(levels)] == wanted).all(axis=1)


def judge(values: pd.Series, statistic: str, published: str, n: int) -> dict[str, Any]:
    """Test whether `published`, from `n` data sets, and our `values` could share a distribution.

    A share gets Fisher's exact test. Otherwise the paper's data sets are taken to vary as ours
    do, and its value agrees if it is within rounding of the 95% interval for the difference.
    """
    count = len(values)
    theirs = int(published) / n if statistic == "share" else float(published)
    row = {"published": theirs, "ours": values.agg("median" if statistic == "median" else "mean")}
    row |= {"se": np.nan, "published_se": np.nan, "published_n": n, "our_n": count}
    if count < 2 or not np.isfinite(values).all():
        return row | {"verdict": NOT_COMPARED}
    se = _median_se(values) if statistic == "median" else values.sem()
    row |= {"se": se, "published_se": se * np.sqrt(count / n)}
    if statistic == "share":
        counts = [
            [int(published), n - int(published)],
            [int(values.sum()), int((1 - values).sum())],
        ]
        row["published_se"] = np.sqrt(theirs * (1 - theirs) / (n - 1))
        agrees = scipy.stats.fisher_exact(counts).pvalue >= _LEVEL
    else:
        rounding = 0.5 * 10.0 ** int(Decimal(published).as_tuple().exponent)
        margin = scipy.stats.t.ppf(1 - _LEVEL / 2, count - 1) * np.hypot(se, row["published_se"])
        agrees = abs(row["ours"] - theirs) <= margin + rounding
    return row | {"verdict": AGREES if agrees else DIFFERS}


def _median_se(values: pd.Series) -> float:
    resamples = np.random.default_rng(0).choice(values, (_RESAMPLES, len(values)))
    return float(np.median(resamples, axis=1).std())


def headline(comparison: pd.DataFrame) -> str:
    counts = comparison["verdict"].value_counts()
    agree, differ = counts.get(AGREES, 0), counts.get(DIFFERS, 0)
    return (
        f"Of {len(comparison)} published values, {agree} agree with ours within Monte Carlo error, "
        f"{differ} differ, and {len(comparison) - agree - differ} could not be compared."
    )
