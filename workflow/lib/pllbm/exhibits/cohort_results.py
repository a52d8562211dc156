"""A cohort's stored results, as the tables that its README and figures are made from."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pllbm.data.rankings import wording
from pllbm.diagnostics.recovery import ari
from pllbm.genomics.block_sets import best_sets
from pllbm.genomics.enrichment import SIGNIFICANT
from pllbm.model.models import MODELS
from pllbm.numerics.arrays import Floats
from pllbm.planning.cohort import has_two_samplers
from pllbm.sampler.options import SAMPLERS
from pllbm.storage.names import RANKINGS
from pllbm.storage.rankings_file import load_rankings
from pllbm.system.files import read_json, read_stored_table

UNLABELLED = "unlabelled"
_RUNNER_UP_SHARE = 0.1
_TOP_RESULTS = 12


class CohortResults:
    """A cohort's stored results. The clusters, and the enrichment, are the first model's."""

    def __init__(self, folder: Path, view: dict[str, Any]):
        self.folder, self.view = folder, view
        self.has_gene_sets, self.published = view["has_gene_sets"], Path(view["published"])
        self.summaries = {model: self.summary(model) for model in view["models"]}
        self.main = self.summaries[view["models"][0]]
        about = self.main["cohort"]
        self.title = about["name"] + (" (simulated)" if about["simulated"] else "")

    def summary(self, fit: str) -> Any:
        return read_json(self.folder / "fits" / fit / "summary.json")

    def fits_by_sampler(self, model: str) -> dict[str, str]:
        configured = self.summaries[model]["options"]["sampler"]
        samplers = SAMPLERS if has_two_samplers(model) else [configured]
        return {s: model if s == configured else f"{model}_sampler={s}" for s in samplers}

    @cached_property
    def preparation(self) -> Any:
        return read_json(self.folder / "data" / "preparation.json")

    @cached_property
    def gene_sets(self) -> Any:
        return read_json(self.folder / "data" / "gene_sets.json")

    @property
    def collections_left_out(self) -> list[str]:
        return list(self.gene_sets.get("left_out", [])) if self.has_gene_sets else []

    @property
    def enrichment_caveat(self) -> str:
        """A caveat for whatever shows enriched sets, or none if every collection was tested."""
        if not (left_out := self.collections_left_out):
            return ""
        total = len(self.gene_sets["libraries"])
        return f"Failed downloads leave out {len(left_out)} of {total} gene-set collections."

    @cached_property
    def tests(self) -> pd.DataFrame:
        # A table with no rows would have no types.
        tests = read_stored_table(self.folder / "enrichment" / "tests.tsv")
        return tests.astype({"cluster": int, "p": float, "q": float, "every_chain": bool})

    @cached_property
    def labels(self) -> pd.Series:
        return read_stored_table(self.folder / "data" / "labels.tsv")["label"]

    @cached_property
    def reword(self) -> Callable[[str], str]:
        """What puts text in the data's own words."""
        return wording(load_rankings(self.folder / "data" / RANKINGS), [self.title, *self.labels])

    @property
    def block_sets(self) -> pd.DataFrame:
        """Each block's most over-represented set, if it has one."""
        return best_sets(read_stored_table(self.folder / "enrichment" / "block_sets.tsv"))

    @property
    def scores(self) -> pd.DataFrame:
        return read_stored_table(self.folder / "enrichment" / "scores.tsv")

    @property
    def traced(self) -> str:
        """The name of the count, of clusters or of blocks, that the trace figure shows."""
        return "blocks" if MODELS[self.main["model"]].moves_items else "clusters"

    def fit_table(self, name: str, model: str | None = None) -> pd.DataFrame:
        return read_stored_table(
            self.folder / "fits" / (model or self.main["model"]) / f"{name}.tsv"
        )

    def correlations(self, groups: str) -> Floats:
        with np.load(self.folder / "fits" / self.main["model"] / "similarities.npz") as stored:
            return np.asarray(stored.get(groups, np.empty((0, 0))), float)

    @cached_property
    def composition(self) -> pd.DataFrame:
        """The number of each cluster's assessors with each label."""
        return pd.crosstab(self.fit_table("assessors")["cluster"], self.labels.fillna(UNLABELLED))

    @cached_property
    def cluster_names(self) -> pd.Series:
        """Each cluster's name, by its most common label, such as "C3 BRCA"."""
        label = self.composition.idxmax(axis=1)
        return ("C" + label.index.astype(str) + " " + label).str.removesuffix(f" {UNLABELLED}")

    def waic_table(self) -> pd.DataFrame:
        rows = []
        for model, summary in self.summaries.items():
            clusters = self.fit_table("assessors", model)["cluster"]
            known, waic = self.labels.notna(), pd.Series(summary["waic"], dtype=float)
            rows.append(
                {
                    "cohort": self.title,
                    "model": model,
                    **waic[["waic", "se", "p_waic"]],
                    "nats_per_ranking": waic["waic"]
                    / 2
                    / summary["data"].get("rankings", len(clusters)),
                    **self._held_out(model),
                    "clusters": summary["clusters"]["estimate"],
                    "blocks": summary["blocks"]["estimate"],
                    "ari_with_labels": ari(clusters[known], self.labels[known])
                    if known.any()
                    else None,
                    "chains": summary["verdict"],
                }
            )
        return pd.DataFrame(rows)

    def _held_out(self, model: str) -> dict[str, Any]:
        """A model's held-out nats, and their paired difference from the first model's."""
        if not self.view["held_out"]:
            return {}
        tables = (
            self.fit_table("predictions", f"{m}_held-out") for m in (model, self.main["model"])
        )
        nats, first = (-one["log_density"] / np.mean(one.get("rankings", 1)) for one in tables)
        return {
            "held_out_nats": nats.mean(),
            "held_out_excess": (nats - first).mean(),
            "excess_se": (nats - first).sem(),
        }

    def chain_support_table(self) -> pd.DataFrame:
        table = self.fit_table("agreement")
        if self.has_gene_sets:
            sets = self.significant().groupby("cluster")["every_chain"]
            for name, counts in (("enriched_sets", sets.size()), ("in_every_chain", sets.sum())):
                table[name] = counts.reindex(table["cluster"], fill_value=0).to_numpy()
        return table.assign(cluster=table["cluster"].map(self.cluster_names))

    def clusters_table(self) -> pd.DataFrame:
        strengths = self.fit_table("strengths").pivot(index="cluster", columns="block")["strength"]
        rows = []
        for cluster, counts in self.composition.iterrows():
            shares = counts.sort_values(ascending=False, kind="stable") / counts.sum()
            row = {"cluster": cluster, "size": counts.sum()}
            row |= {"label": shares.index[0], "share": shares.iloc[0]}
            row |= {"second_label": None, "second_share": None}
            if len(shares) > 1 and shares.iloc[1] > _RUNNER_UP_SHARE:
                row |= {"second_label": shares.index[1], "second_share": shares.iloc[1]}
            block = strengths.loc[cluster].idxmax()
            size = self.main["blocks"]["sizes"][block - 1]
            rows.append(row | {"strongest_block": block, "block_size": size})
        return pd.DataFrame(rows)

    def anchor_acceptance_table(self) -> pd.DataFrame:
        return self.fit_table("anchor_acceptance")

    def gene_set_libraries_table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.gene_sets["libraries"])
        if self.collections_left_out:
            is_left_out = table["collection"].isin(self.collections_left_out)
            table["note"] = np.where(is_left_out, "left out: a download failed", "")
        return table

    def significant(self) -> pd.DataFrame:
        return self.tests[self.tests["q"] < SIGNIFICANT]

    def top_enrichment_table(self) -> pd.DataFrame:
        top = self.tests.head(_TOP_RESULTS)
        return top.assign(cluster=top["cluster"].map(self.cluster_names)).drop(
            columns=["p", "chains_enriched"]
        )
