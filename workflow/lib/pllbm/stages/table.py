"""The stage that writes one table from stored results, as TSV, LaTeX and HTML."""

from pathlib import Path
from typing import Any

import pandas as pd

from pllbm.system.files import write_table, write_text
from pllbm.exhibits.catalogue import NEED_GENE_SETS, SIMULATION, exhibit_of
from pllbm.exhibits.cohort_results import CohortResults
from pllbm.exhibits.tcga_comparison import compare_tcga
from pllbm.exhibits.typeset import as_html, as_latex
from pllbm.exhibits.refits import prior_sensitivity_table, samplers_table
from pllbm.simulation.plan import FACTORS
from pllbm.simulation.results import SimulationResults

_FROM_SEVERAL_FITS = {
    "comparison": compare_tcga,
    "samplers": samplers_table,
    "prior_sensitivity": prior_sensitivity_table,
}
# The TSV files of these tables have more columns than fit a page.
_TYPESET_COLUMNS = {
    "comparison": ["verdict", "setting", "quantity", "published", "ours", "se", "published_se"],
    "datasets": [
        *FACTORS,
        "replicate",
        "passed",
        "rhat_c",
        "rhat_k",
        "ess_c",
        "ess_k",
        "ari_w",
        "ari_x",
        "cari",
        "p_true_c",
        "p_true_k",
    ],
}


def open_results(folder: Path, view: dict[str, Any]) -> SimulationResults | CohortResults:
    if SIMULATION in view:
        return SimulationResults(folder, view[SIMULATION], Path(view["published"]))
    return CohortResults(folder, view)


def table_of(results: SimulationResults | CohortResults, name: str) -> pd.DataFrame:
    if isinstance(results, CohortResults) and name in _FROM_SEVERAL_FITS:
        return _FROM_SEVERAL_FITS[name](results)
    return getattr(results, f"{name}_table")()


def tabulate(folder: Path, view: dict[str, Any], name: str) -> None:
    results = open_results(folder, view)
    table, stem = table_of(results, name), folder / "tables" / name
    caption = exhibit_of(view, "tables", name).caption
    if isinstance(results, CohortResults):
        caption += f" Data: {results.title}."
        if name in NEED_GENE_SETS and results.enrichment_caveat:
            caption += f" {results.enrichment_caveat}"
    write_table(table, f"{stem}.tsv")
    if isinstance(results, SimulationResults):
        table = table[_TYPESET_COLUMNS.get(name, table.columns)]
    write_text(as_latex(table, caption), f"{stem}.tex")
    write_text(as_html(table, caption), f"{stem}.html")
