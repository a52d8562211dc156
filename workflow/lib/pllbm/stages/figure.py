"""The stage that draws figures from stored results."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from pllbm.system.errors import InputError
from pllbm.genomics.enrichment import SIGNIFICANT, top_count
from pllbm.exhibits.catalogue import NEED_GENE_SETS, exhibits
from pllbm.exhibits.cohort_results import CohortResults
from pllbm.stages.table import open_results
from pllbm.exhibits.tcga_comparison import compare_tcga
from pllbm.plots.comparison import published_against_ours, ratios_to_published
from pllbm.plots.composition import composition
from pllbm.plots.counts import (
    count_trace,
    joint_posterior,
    marginals,
    traces_from_the_start,
    traces_side_by_side,
)
from pllbm.plots.enrichment import enrichment_bars, top_probability
from pllbm.plots.recovery import cari_boxes, end_to_end_boxes, profiles
from pllbm.plots.schematic import three_models
from pllbm.plots.similarity import block_similarity, cluster_similarity
from pllbm.plots.strength_map import strength_map
from pllbm.plots.style import house_style, save, stamp
from pllbm.simulation.results import SimulationResults

logger = logging.getLogger(__name__)

_OF_SIMULATION: dict[str, Callable[[SimulationResults], Figure]] = {
    "comparison": lambda r: published_against_ours(r.comparison_table()),
    "models": lambda r: three_models(),
    "cari": lambda r: cari_boxes(r.factorial),
    "end_to_end": lambda r: end_to_end_boxes(r.study("end_to_end")),
    "three_chain": lambda r: traces_from_the_start(
        r.traces, {"n_clusters": r.frozen["clusters"], "n_blocks": r.frozen["blocks"]}
    ),
    "recovery": lambda r: profiles(
        r.factorial, ["ari_w", "ari_x", "cari"], "delta", "depth", "balance"
    ),
    "rare_groups": lambda r: profiles(r.least_balanced, ["f1_w", "f1_x"], "delta", "depth", None),
    "true_counts": lambda r: profiles(
        r.factorial, ["p_true_c", "p_true_k"], "delta", "depth", "balance"
    ),
    "robustness": lambda r: profiles(
        r.sensitivity, ["ari_w", "ari_x", "p_true_k"], "within_sd", "balance", None
    ),
}
_OF_COHORT: dict[str, Callable[[CohortResults], Figure]] = {
    "comparison": lambda r: ratios_to_published(compare_tcga(r)),
    "samplers": lambda r: traces_side_by_side(
        {s: r.fit_table("traces", fit) for s, fit in r.fits_by_sampler(r.main["model"]).items()}
    ),
    "counts_joint": lambda r: joint_posterior(r.fit_table("counts")),
    "counts_marginal": lambda r: marginals({m: r.fit_table("counts", m) for m in r.summaries}),
    "count_trace": lambda r: count_trace(
        r.fit_table("traces"), f"n_{r.traced}", r.main[r.traced]["mode"]
    ),
    "composition": lambda r: composition(r.composition, r.cluster_names),
    "strength_map": lambda r: strength_map(
        r.fit_table("strengths"),
        r.main["clusters"]["sizes"],
        r.main["blocks"]["sizes"],
        r.cluster_names,
    ),
    "cluster_similarity": lambda r: cluster_similarity(r.correlations("clusters"), r.cluster_names),
    "block_similarity": lambda r: block_similarity(r.correlations("blocks")),
    "enrichment": lambda r: enrichment_bars(r.significant(), r.cluster_names, SIGNIFICANT),
    "top_probability": lambda r: top_probability(
        r.scores, r.cluster_names, top_count(r.main["data"]["items"])
    ),
}


def draw(folder: Path, view: dict[str, Any], name: str) -> None:
    results = open_results(folder, view)
    with house_style():
        if isinstance(results, SimulationResults):
            figure = _OF_SIMULATION[name](results)
        else:
            figure = _OF_COHORT[name](results)
            stamp(figure, _source(results, name))
        save(figure, folder / "figures" / name)


def _source(results: CohortResults, name: str) -> str:
    models = (
        list(results.summaries)
        if name in ("counts_marginal", "comparison")
        else [results.main["model"]]
    )
    source = f"{results.title}, {models[0]} model" if len(models) == 1 else results.title
    if name in NEED_GENE_SETS and results.enrichment_caveat:
        source += f". {results.enrichment_caveat.removesuffix('.')}"
    apart = [model for model in models if results.summaries[model]["verdict"] == "disagree"]
    if name == "samplers" or not apart:
        return source
    which = f" ({', '.join(apart)})" if len(models) > 1 else ""
    return f"{source}. Chains disagree{which}" + (
        "." if name == "count_trace" else "; those that score best are shown."
    )


def redraw(views: dict[str, dict[str, Any]]) -> None:
    """Every figure of each analysis that has stored results, whether or not they are up to date."""
    stored = [name for name in views if Path("results", name, "README.md").exists()]
    if not stored:
        raise InputError("there are no stored results to draw: run the target all first")
    for analysis in stored:
        for name in exhibits(views[analysis], "figures"):
            draw(Path("results", analysis), views[analysis], name)
        logger.info(f"Redrew results/{analysis}/figures")
