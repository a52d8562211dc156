"""How each figure of the catalogue is drawn from stored results."""

from collections.abc import Callable

from matplotlib.figure import Figure

from pllbm.exhibits.catalogue import NEED_GENE_SETS
from pllbm.exhibits.cohort_results import CohortResults
from pllbm.exhibits.tcga_comparison import compare_tcga
from pllbm.genomics.enrichment import SIGNIFICANT, top_count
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
from pllbm.plots.maps.strength_map import strength_map
from pllbm.plots.recovery import cari_boxes, end_to_end_boxes, profiles
from pllbm.plots.schematic import three_models
from pllbm.plots.similarity import block_similarity, cluster_similarity
from pllbm.plots.style import reword_figure, stamp
from pllbm.simulation.results import SimulationResults

_OF_SIMULATION: dict[str, Callable[[SimulationResults], Figure]] = {
    "comparison": lambda results: published_against_ours(results.comparison_table()),
    "models": lambda results: three_models(),
    "cari": lambda results: cari_boxes(results.factorial),
    "end_to_end": lambda results: end_to_end_boxes(results.study("end_to_end")),
    "three_chain": lambda results: traces_from_the_start(
        results.traces,
        {"n_clusters": results.frozen["clusters"], "n_blocks": results.frozen["blocks"]},
    ),
    "recovery": lambda results: profiles(
        results.factorial, ["ari_w", "ari_x", "cari"], "delta", "depth", "balance"
    ),
    "rare_groups": lambda results: profiles(
        results.least_balanced, ["f1_w", "f1_x"], "delta", "depth", None
    ),
    "true_counts": lambda results: profiles(
        results.factorial, ["p_true_c", "p_true_k"], "delta", "depth", "balance"
    ),
    "robustness": lambda results: profiles(
        results.sensitivity_by_model,
        ["ari_w", "ari_x", "p_true_k"],
        "within_sd",
        "balance",
        "model",
    ),
}
_OF_COHORT: dict[str, Callable[[CohortResults], Figure]] = {
    "comparison": lambda results: ratios_to_published(compare_tcga(results)),
    "samplers": lambda results: traces_side_by_side(
        {
            s: results.fit_table("traces", fit)
            for s, fit in results.fits_by_sampler(results.main["model"]).items()
        }
    ),
    "counts_joint": lambda results: joint_posterior(results.fit_table("counts")),
    "counts_marginal": lambda results: marginals(
        {m: results.fit_table("counts", m) for m in results.summaries}
    ),
    "count_trace": lambda results: count_trace(
        results.fit_table("traces"), f"n_{results.traced}", results.main[results.traced]["mode"]
    ),
    "composition": lambda results: composition(results.composition, results.cluster_names),
    "strength_map": lambda results: strength_map(
        results.fit_table("strengths"),
        results.main["clusters"]["sizes"],
        results.main["blocks"]["sizes"],
        results.cluster_names,
    ),
    "cluster_similarity": lambda results: cluster_similarity(
        results.correlations("clusters"), results.cluster_names
    ),
    "block_similarity": lambda results: block_similarity(results.correlations("blocks")),
    "enrichment": lambda results: enrichment_bars(
        results.significant(), results.cluster_names, SIGNIFICANT
    ),
    "top_probability": lambda results: top_probability(
        results.scores, results.cluster_names, top_count(results.main["data"]["items"])
    ),
}


def draw_figure(results: SimulationResults | CohortResults, name: str) -> Figure:
    if isinstance(results, SimulationResults):
        return _OF_SIMULATION[name](results)
    figure = _OF_COHORT[name](results)
    stamp(figure, _source(results, name))
    return reword_figure(figure, results.reword)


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
