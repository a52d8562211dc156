"""The stages that score each cluster's genes and test the gene sets."""

from pathlib import Path

import numpy as np
import pandas as pd

from pllbm.genomics.enrichment import enrichment
from pllbm.genomics.gene_sets import GeneSet
from pllbm.genomics.midranks import gene_scores
from pllbm.storage.chain_file import spaced_draws
from pllbm.storage.folder import read_fit
from pllbm.system.files import atomic_write, read_json, read_stored_table, write_table, write_text


def score_genes(fit: Path, scores: Path, by_chain: Path, ranked_lists: Path) -> None:
    """`scores` use the same draws as the fit's summary. `by_chain` has every chain's own."""
    data, _, chains = read_fit(fit)
    clusters = read_stored_table(fit / "assessors.tsv")["cluster"].to_numpy() - 1
    each = np.array([gene_scores(clusters, spaced_draws([chain])) for chain in chains])
    with atomic_write(by_chain) as partial:
        np.save(partial, each[:, 0])
    midrank, in_top = each[read_json(fit / "summary.json")["chains_used"]].mean(axis=0)
    table = pd.DataFrame(
        {
            "cluster": np.repeat(np.arange(len(midrank)) + 1, len(data.items)),
            "gene": data.items * len(midrank),
            "score": midrank.ravel(),
            "p_top": in_top.ravel(),
        }
    )
    write_table(table, scores)
    for cluster, genes in table.groupby("cluster"):
        # GSEA reads no header, and refuses a hyphen in the file's name.
        best_first = genes.sort_values("score", ascending=False, kind="stable").itertuples()
        lines = "".join(f"{row.gene}\t{row.score:.10g}\n" for row in best_first)
        write_text(lines, ranked_lists / f"cluster_{cluster}.rnk")


def enrich_clusters(scores: Path, by_chain: Path, gene_sets: Path, output: Path) -> None:
    table = read_stored_table(scores)
    matrix = table["score"].to_numpy().reshape(table["cluster"].max(), -1)
    sets = [GeneSet(*fields) for fields in read_json(gene_sets)["sets"]]
    write_table(enrichment(matrix, np.load(by_chain), sets), output)
