"""The paper's TCGA figures beside those of a Pan-Cancer-12 cohort."""

import numpy as np
import pandas as pd

from pllbm.exhibits.cohort_results import CohortResults
from pllbm.planning.cohort import has_two_samplers
from pllbm.simulation.comparison import NOT_COMPARED, read_published


def compare_tcga(results: CohortResults) -> pd.DataFrame:
    """Each published value beside ours, called near or far: the data differ, so no test fits."""
    table, measured = read_published(results.published), _measured(results)
    table["published"] = table["published"].astype(float)
    table[["ours", "se"]] = [measured.get(name, (np.nan, np.nan)) for name in table["quantity"]]
    is_near = (table["ours"] / table["published"] - 1).abs() <= table["tolerance"]
    table["verdict"] = np.where(is_near, "near, on other data", "far, on other data")
    table.loc[table["ours"].isna(), "verdict"] = NOT_COMPARED
    return table[["quantity", "published", "ours", "se", "tolerance", "verdict"]]


def _measured(results: CohortResults) -> dict[str, tuple[float, float]]:
    """Each value with its standard error: over assessors for WAIC, and over chains for a count.

    The fits are those of the paper's sampler, but for the one behind the enrichment.
    """
    size = results.main["data"]
    values: dict[str, float] = {"samples": size["assessors"], "genes": size["items"]}
    errors = {}
    for model in filter(has_two_samplers, results.summaries):
        summary = results.summary(results.fits_by_sampler(model)["paper"])
        waic, scale = pd.Series(summary["waic"], dtype=float), 2 * size["assessors"]
        name = f"{model}: nats a ranking"
        values[name], errors[name] = waic["waic"] / scale, waic["se"] / scale
        values[f"{model}: p_WAIC"] = waic["p_waic"]
        for groups, count in (("clusters", "C"), ("blocks", "K")):
            name = f"{model}: {groups}"
            values[name] = summary[groups]["estimate"]
            errors[name] = pd.DataFrame(summary["chains"])[f"mean_n_{groups}"].sem()
            values[f"{model}: ESS of {count}"] = summary["diagnostics"][f"n_{groups}"]["ess_bulk"]
        tally = (
            pd.DataFrame(summary["acceptance"]).groupby("margin")[["accepted", "proposed"]].sum()
        )
        for margin, rate in (tally["accepted"] / tally["proposed"]).items():
            values[f"{model}: acceptance for {margin}"] = rate
    if results.has_gene_sets:
        values |= {
            f"sets in {library['collection']}": library["tested"]
            for library in results.gene_sets["libraries"]
            if library["collection"] not in results.collections_left_out
        }
    if results.has_gene_sets and not results.collections_left_out:
        values |= {"tests": len(results.tests), "tests with q < 0.05": len(results.significant())}
    return {
        name: (np.nan if v is None else v, errors.get(name, np.nan)) for name, v in values.items()
    }
