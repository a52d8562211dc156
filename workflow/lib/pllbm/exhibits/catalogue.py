"""Every figure and table: its file's name, where the paper has it, and its caption."""

from typing import Any, NamedTuple

from pllbm.planning.cohort import find_cohort, has_two_samplers

SIMULATION = "simulation"


class Exhibit(NamedTuple):
    in_paper: str
    caption: str


_SCREEN = (
    "Recovery is of the data sets whose chains pass the screen, R-hat at most 1.01 for C and K."
)
_MEANS = "Faint points are data sets; solid ones are means, with one Monte Carlo standard error."
_OTHER_DATA = (
    "The paper's TCGA figures beside this cohort's. The paper's genes and samples are not known, "
    "so the data differ, and a value is only called near or far."
)

_SIMULATION = {
    "figures": {
        "comparison": Exhibit("", "Published values against ours. On the diagonal they are equal."),
        "models": Exhibit("Figure 1", "The three models on a toy example. Darker is stronger."),
        "cari": Exhibit("Figure 2", f"Joint recovery of both partitions. {_SCREEN}"),
        "end_to_end": Exhibit(
            "Figure S1", "Recovery of partitions drawn from the prior, at three sizes."
        ),
        "three_chain": Exhibit("Figure S2", "Three chains from far-apart starts, on one data set."),
        "recovery": Exhibit("Figure S3", f"Recovery by signal, depth and balance. {_MEANS}"),
        "rare_groups": Exhibit(
            "Figure S4", f"Recovery of the smallest groups, where sizes are most unequal. {_MEANS}"
        ),
        "true_counts": Exhibit(
            "Figure S5", f"The posterior probability of the true counts. {_MEANS}"
        ),
        "robustness": Exhibit(
            "Figure S6",
            "Recovery when the items of a block differ. Above is the paper's model, where its "
            "chains pass the screen. Below is one short chain of the hierarchical model, on every "
            f"data set. {_MEANS}",
        ),
    },
    "tables": {
        "comparison": Exhibit(
            "",
            "Each published value beside ours, with Monte Carlo errors and a verdict. "
            "About one in twenty would differ by chance.",
        ),
        "samplers": Exhibit(
            "",
            "The two samplers on the structured data sets: how many pass the paper's screen, how "
            "many reach R-hat 1.01 and ESS 400 in every quantity, and medians.",
        ),
        "datasets": Exhibit(
            "", "Every structured data set. Recovery is blank where the chains fail the screen."
        ),
        "summary": Exhibit("Table 1", f"Mean recovery and diagnostics in each setting. {_SCREEN}"),
        "end_to_end": Exhibit("Table S2", "The end-to-end check. Counts are median [least, most]."),
        "three_chain": Exhibit("Table S3", "Diagnostics of three chains on one data set."),
        "recovery": Exhibit("Table S4", f"Means in the factorial study. {_SCREEN}"),
        "heterogeneity": Exhibit("Table S5", f"Means when the items of a block differ. {_SCREEN}"),
        "departures": Exhibit(
            "",
            "Both models where items depart from their block, in all clusters alike (shared) or "
            "in each by itself (local). Means are over all data sets, with no screen.",
        ),
        "diagnostics": Exhibit(
            "Table S6", "Sampler diagnostics: medians over all structured data sets."
        ),
    },
}
_COHORT = {
    "figures": {
        "comparison": Exhibit("", _OTHER_DATA),
        "samplers": Exhibit("", "Every chain of the two samplers, from the same starts."),
        "counts_joint": Exhibit(
            "Figures 3, S8", "The joint posterior of the numbers of clusters and blocks."
        ),
        "composition": Exhibit(
            "Figure 4", "The labels in each cluster, named by its most common label and its size."
        ),
        "strength_map": Exhibit(
            "Figure 5",
            "The probability that a block is stronger than the cluster's geometric mean: "
            "at most 0.2, at least 0.8, or between. "
            "Tiles are in proportion to size, and lines divide display groups.",
        ),
        "enrichment": Exhibit(
            "Figure 6",
            "Enriched gene sets, with their genes' mean rank and number. Dashed: q = 0.05.",
        ),
        "counts_marginal": Exhibit(
            "Figure S7", "The posteriors of the two counts under each model."
        ),
        "count_trace": Exhibit("Figure S9", "The number of blocks after burn-in, in every chain."),
        "cluster_similarity": Exhibit(
            "Figure S10",
            "Mean correlations between the clusters' strength profiles, in Ward's order.",
        ),
        "block_similarity": Exhibit(
            "Figure S11",
            "Mean correlations between the blocks' strength profiles, with Ward's super-groups.",
        ),
        "top_probability": Exhibit(
            "Figure S12",
            "Each gene's probability of being in a cluster's top 5%, whose size is dashed.",
        ),
    },
    "tables": {
        "comparison": Exhibit("", _OTHER_DATA),
        "waic": Exhibit(
            "Table 2",
            "The models by conditional WAIC, and by the nats that a refit needs for a held-out "
            "ranking, with their excess over the first model's. Lower is better.",
        ),
        "chain_support": Exhibit(
            "",
            "How well each chain reproduces each cluster (mean Jaccard index; 0.75 supports it), "
            "and how many of its enriched sets every chain finds.",
        ),
        "samplers": Exhibit(
            "",
            "The two samplers from the same starts. A higher score is a better mode. Chains agree "
            "if the ARI between them is that within them: w is for assessors, and x for items.",
        ),
        "prior_sensitivity": Exhibit(
            "",
            "Refits with one prior changed. The ARI is with the first row's estimate: w is for "
            "assessors, and x for items.",
        ),
        "anchor_acceptance": Exhibit(
            "Table S1",
            "Split-merge proposals accepted under each anchor rule, from the same states.",
        ),
        "clusters": Exhibit("Table S7", "Each cluster's size, labels and strongest block."),
        "gene_set_libraries": Exhibit(
            "Table S8", "The gene sets in each collection, and how many were of a size to test."
        ),
        "top_enrichment": Exhibit(
            "Table S9", "The most enriched gene sets, with q over all clusters and sets."
        ),
    },
}
NEED_GENE_SETS = ("enrichment", "gene_set_libraries", "top_enrichment")


def exhibit_view(
    config: dict[str, Any], analysis: str, published: dict[str, str]
) -> dict[str, Any]:
    """All of the configuration that the figures and tables of a cohort, or the simulation, use."""
    if analysis == SIMULATION:
        return {SIMULATION: config[SIMULATION], "published": published[SIMULATION]}
    cohort = find_cohort(config, analysis)
    return {
        "models": cohort.models,
        "has_anchors": has_two_samplers(cohort.models[0]),
        "has_gene_sets": cohort.has_gene_sets,
        "has_genes": cohort.has_genes,
        "held_out": bool(cohort.held_out_fits),
        "both_samplers": cohort.settings["compare_with_paper"]
        or analysis == config["paper_cohort"],
        "other_priors": cohort.other_prior_fits,
        "compare": cohort.settings["compare_with_paper"],
        "published": published["tcga"],
    }


def exhibits(view: dict[str, Any], kind: str) -> dict[str, Exhibit]:
    """The "figures" or "tables" that every run makes. The others have targets of their own."""
    left_out = ["prior_sensitivity", "departures"]
    left_out += [] if view.get("both_samplers") else ["samplers"]
    if SIMULATION not in view:
        left_out += [] if view["has_gene_sets"] else NEED_GENE_SETS
        left_out += [] if view["has_genes"] else ["top_probability"]
        left_out += [] if view.get("has_anchors", True) else ["anchor_acceptance"]
        left_out += [] if view["compare"] else ["comparison"]
    return {name: exhibit for name, exhibit in _all(view)[kind].items() if name not in left_out}


def find_exhibit(view: dict[str, Any], kind: str, name: str) -> Exhibit:
    return _all(view)[kind][name]


def _all(view: dict[str, Any]) -> dict[str, dict[str, Exhibit]]:
    return _SIMULATION if SIMULATION in view else _COHORT
