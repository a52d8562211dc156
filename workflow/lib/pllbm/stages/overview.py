"""The stage that writes the README of an analysis, and the record of what made it."""

from pathlib import Path
from textwrap import indent
from typing import Any

from pllbm.exhibits.catalogue import exhibits, find_exhibit
from pllbm.exhibits.cohort_results import CohortResults
from pllbm.exhibits.ensemble_results import ensemble_overview
from pllbm.exhibits.tables import open_results
from pllbm.exhibits.typeset import as_markdown, markdown_text
from pllbm.genomics.enrichment import SIGNIFICANT
from pllbm.simulation.comparison import DIFFERS, headline
from pllbm.simulation.results import SimulationResults
from pllbm.system.files import write_json, write_text
from pllbm.system.provenance import versions

_BLOCKS_SHOWN = 20


def write_overview(folder: Path, view: dict[str, Any], settings: dict[str, Any]) -> None:
    results = open_results(folder, view)
    parts = _of_cohort(results) if isinstance(results, CohortResults) else _of_simulation(results)
    if settings.get("ensemble", {}).get("members"):
        parts += ensemble_overview(folder, view["has_gene_sets"])
    for kind, suffix in (("figures", "png"), ("tables", "tsv")):
        listed = exhibits(view, kind).items()
        parts += [
            f"## {kind.title()}",
            _bullets([f"[{n}]({kind}/{n}.{suffix}): {e.caption}" for n, e in listed]),
        ]
    reword = results.reword if isinstance(results, CohortResults) else str
    write_text(reword("\n\n".join(filter(None, parts))) + "\n", folder / "README.md")
    record = {"versions": versions(), "configuration": settings, "input_sha256": _inputs(results)}
    if isinstance(results, CohortResults):
        record["downloads"] = _downloads(results)
    write_json(record, folder / "provenance.json")


def _inputs(results: CohortResults | SimulationResults) -> dict[str, str]:
    """The digests of an analysis's input files. The simulation has none."""
    if isinstance(results, SimulationResults):
        return {}
    return dict(
        results.preparation["sha256"]
        | (results.gene_sets["sha256"] if results.has_gene_sets else {})
    )


def _downloads(results: CohortResults) -> dict[str, list[str]]:
    records = [results.preparation] + ([results.gene_sets] if results.has_gene_sets else [])
    return {path: urls for record in records for path, urls in record.get("downloads", {}).items()}


def _of_simulation(results: SimulationResults) -> list[str]:
    comparison, passed = results.comparison_table(), results.datasets_table()["passed"]
    differing = comparison[comparison["verdict"] == DIFFERS]
    return [
        "# The simulation studies",
        f"{passed.sum()} of {len(passed)} data sets pass the screen. {headline(comparison)}",
        "![Published values against ours](figures/comparison.png)",
        "## What differs",
        as_markdown(differing[["study", "setting", "quantity", "published", "ours", "se"]]),
    ]


def _of_cohort(results: CohortResults) -> list[str]:
    about, warnings = results.main["cohort"], results.preparation["warnings"]
    parts = [f"# {markdown_text(results.title)}"]
    if about["simulated"]:
        parts.append("**These data are simulated.** No result here is a finding about biology.")
    parts += [about["note"], f"[The report](report.html) shows the {results.main['model']} model."]
    origins = [
        f"`{path}` " + (f"is from {' and '.join(urls)}" if urls else "was already in place.")
        for path, urls in results.preparation.get("downloads", {}).items()
    ]
    steps = list(map(markdown_text, results.preparation["steps"]))
    parts += ["## Data", _bullets(steps + origins)]
    parts += ["## Models", as_markdown(results.waic_table().drop(columns="cohort"))]
    parts.append(
        _bullets([f"**{m}**: {' '.join(s['notes'])}" for m, s in results.summaries.items()])
    )
    parts += [
        f"## Clusters of the {results.main['model']} model",
        as_markdown(results.clusters_table()),
        "## What every chain supports",
        find_exhibit(results.view, "tables", "chain_support").caption,
        as_markdown(results.chain_support_table()),
    ]
    if results.has_gene_sets:
        warnings, best = warnings + results.gene_sets["warnings"], results.block_sets
        parts += [
            "## Enrichment",
            *_failed_downloads(results),
            f"Of {len(results.tests):,} tests, {len(results.significant()):,} have "
            f"q < {SIGNIFICANT}. All are in `enrichment/tests.tsv`. The genes' scores average "
            f"the draws of chain {', '.join(map(str, results.main['chains_used']))}, and "
            f"{results.significant()['every_chain'].sum():,} findings hold in every chain.",
            as_markdown(results.top_enrichment_table()),
            "## What the blocks are",
            f"Of the {results.main['blocks']['estimate']:,} blocks, {len(best):,} "
            f"have more of some gene set than chance would give, at q < {SIGNIFICANT}, among the "
            "ranked genes. All tests are in `enrichment/block_sets.tsv`.",
            as_markdown(best.drop(columns=["p", "genes"]).head(_BLOCKS_SHOWN)) if len(best) else "",
        ]
    return parts + (
        ["## Warnings", _bullets(list(map(markdown_text, warnings)))] if warnings else []
    )


def _failed_downloads(results: CohortResults) -> list[str]:
    if not (failures := results.gene_sets.get("failures")):
        return []
    left_out = ", ".join(results.collections_left_out)
    untested = f"Not tested: {left_out}. The q-values are over the other collections. "
    return [
        "**The enrichment is incomplete, as a download failed.** "
        + (untested if left_out else "")
        + "The same command tries the download again, and refits nothing.",
        *(indent(failure, "    ") for failure in failures),
    ]


def _bullets(lines: list[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)
