"""The stage that writes a cohort's tables, and the README that leads into its results."""

from pathlib import Path

import pandas as pd

from pllbm.files import write_table, write_text
from pllbm.genomics.enrichment import SIGNIFICANT
from pllbm.pipeline.results import CohortResults


def write_tables(results: CohortResults, folder: Path) -> None:
    write_table(results.waic_table(), folder / "waic.tsv")
    write_table(results.cluster_table(), folder / "clusters.tsv")
    if results.has_gene_sets:
        write_table(results.library_table(), folder / "gene_set_libraries.tsv")
        write_table(results.top_enrichment_table(), folder / "top_enrichment.tsv")


def write_readme(results: CohortResults, path: Path) -> None:
    about, warnings = results.main["cohort"], results.preparation["warnings"]
    parts = [f"# {results.title}"]
    if about["simulated"]:
        parts.append("**These data are simulated.** No result here is a finding about biology.")
    parts += [about["note"], "## Data", _bullets(results.preparation["steps"])]
    parts += ["## Models", _markdown(results.waic_table().drop(columns="cohort"))]
    parts.append(
        _bullets([f"**{m}**: {' '.join(s['notes'])}" for m, s in results.summaries.items()])
    )
    parts += [
        f"## Clusters of the {results.main['model']} model",
        _markdown(results.cluster_table()),
    ]
    if results.has_gene_sets:
        warnings = warnings + results.gene_sets["warnings"]
        parts += [
            "## Enrichment",
            f"Of {len(results.tests):,} tests, {len(results.significant()):,} have "
            f"q < {SIGNIFICANT}. All are in `enrichment/tests.tsv`.",
            _markdown(results.top_enrichment_table()),
        ]
    if warnings:
        parts += ["## Warnings", _bullets(warnings)]
    write_text("\n\n".join(filter(None, parts)) + "\n", path)


def _bullets(lines: list[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)


def _markdown(table: pd.DataFrame) -> str:
    rows = [list(table), ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join("| " + " | ".join(map(_cell, row)) + " |" for row in rows)


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value).replace("|", r"\|").replace("<", "&lt;")
