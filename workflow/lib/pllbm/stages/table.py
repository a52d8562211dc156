"""The stage that writes one table from stored results, as TSV, LaTeX and HTML."""

from pathlib import Path
from typing import Any

from pllbm.exhibits.catalogue import NEED_GENE_SETS, find_exhibit
from pllbm.exhibits.cohort_results import CohortResults
from pllbm.exhibits.tables import SIMULATION_TYPESET_COLUMNS, build_table, open_results
from pllbm.exhibits.typeset import as_html, as_latex
from pllbm.simulation.results import SimulationResults
from pllbm.system.files import write_table, write_text


def tabulate(folder: Path, view: dict[str, Any], name: str) -> None:
    results = open_results(folder, view)
    table, stem = build_table(results, name), folder / "tables" / name
    caption = find_exhibit(view, "tables", name).caption
    if isinstance(results, CohortResults):
        caption += f" Data: {results.title}."
        if name in NEED_GENE_SETS and results.enrichment_caveat:
            caption += f" {results.enrichment_caveat}"
    write_table(table, f"{stem}.tsv")
    if isinstance(results, SimulationResults):
        table = table[SIMULATION_TYPESET_COLUMNS.get(name, table.columns)]
    write_text(as_latex(table, caption), f"{stem}.tex")
    write_text(as_html(table, caption), f"{stem}.html")
